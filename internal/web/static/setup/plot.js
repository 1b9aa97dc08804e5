// What the two spectra share: a sharp canvas, and the filled curve.

/**
 * Clears a canvas, and returns a pen that counts in the page's pixels.
 * @param {HTMLCanvasElement} canvas
 */
export function startPlot(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  if (!pen || width === 0) return undefined;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const style = getComputedStyle(canvas);
  pen.font = `12px ${style.fontFamily}`;
  return { pen, width, height, colour: (/** @type {string} */ name) => style.getPropertyValue(name) };
}

/**
 * @param {CanvasRenderingContext2D} pen
 * @param {[number, number][]} points
 * @param {number} bottom
 * @param {string} colour
 */
export function drawCurve(pen, points, bottom, colour) {
  if (points.length === 0) return;
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.fillStyle = pen.strokeStyle = colour;
  pen.globalAlpha = 1;
  pen.lineWidth = 1.5;
  pen.stroke();
  pen.lineTo(points[points.length - 1][0], bottom);
  pen.lineTo(points[0][0], bottom);
  pen.globalAlpha = 0.2;
  pen.fill();
  pen.globalAlpha = 1;
}
