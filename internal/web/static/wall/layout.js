// Finds the arrangement that gives the largest tiles.
//
// The board is cut into panes side by side, each some tiles wide. Groups fill the panes as articles fill
// a newspaper's columns. Every number of panes and columns is tried.

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {object} Plan
 * @property {number} tileWidth
 * @property {number} tileHeight
 * @property {number} unit The length from which all sizes inside a tile follow.
 * @property {number} headingWidth
 * @property {number} headingHeight
 * @property {(Point & {group: number})[]} headings A group that runs on in the next pane has one there too.
 * @property {Point[]} tiles In the order of the groups.
 * @property {number} height
 * @property {number} pages They lie side by side, with a pane's gap between them.
 * @property {number} paneGap
 *
 * @typedef {object} Task
 * @property {number[]} counts Tiles in each group.
 * @property {boolean} headed Whether groups have headings.
 * @property {number} width
 * @property {number} height
 * @property {number} rem
 * @property {boolean} [paged] Whether panes may run on beyond the width.
 */

// A tile narrower than this many units cannot hold call sign and type.
const tileAspect = 3.1;
// A heading narrower than this many times its height gets cut.
const headingAspect = 8;
const mostColumns = 18;
// A group is split over two panes only if that makes the tiles this much larger.
const splitPenalty = 1.18;

/**
 * @param {Task} task
 * @param {number} smallestUnit
 * @returns {Plan | undefined} Nothing if the tiles would have to be smaller.
 */
export function planBoard(task, smallestUnit) {
  let best;
  let bestScore = 0;
  for (let panes = 1; panes <= (task.counts.length > 1 ? mostColumns : 1); panes++) {
    for (let columns = 1; panes * columns <= mostColumns; columns++) {
      for (const split of [false, true]) {
        const plan = tallest(task, panes, columns, split);
        if (!plan || plan.unit < smallestUnit) continue;
        // Of two plans with equally large letters, the one that fills the board wins.
        const filled = (plan.tileWidth * plan.tileHeight * plan.tiles.length) / (task.width * task.height);
        const headingRoom = Math.min(1, plan.headingWidth / (plan.headingHeight * headingAspect));
        const score = (plan.unit * filled ** 0.1 * headingRoom ** 0.3) / (split ? splitPenalty : 1);
        if (score > bestScore) [best, bestScore] = [plan, score];
      }
    }
  }
  return best;
}

/**
 * The plan with the fewest pages, and then the largest tiles.
 * @param {Task} task
 * @param {number} smallestUnit
 */
export function planPages(task, smallestUnit) {
  const columns = 2; // so that a heading has room
  const plans = [1.6, 1.5, 1.4, 1.3, 1.2].map((size) => {
    const tileHeight = size * smallestUnit;
    const panes = Math.max(1, Math.floor(task.width / (columns * tileHeight * tileAspect)));
    const height = Math.max(task.height, 2 * tileHeight); // a heading and a tile
    return /** @type {Plan} */ (flow({ ...task, height, paged: true }, panes, columns, true, tileHeight));
  });
  return plans.reduce((best, plan) => (plan.pages < best.pages ? plan : best));
}

/**
 * A plan as long as it needs to be.
 * @param {Task} task
 * @param {number} tileHeight
 */
export function planList(task, tileHeight) {
  const columns = Math.max(1, Math.floor(task.width / (tileHeight * (tileAspect + 0.3))));
  return /** @type {Plan} */ (flow({ ...task, height: Infinity }, 1, columns, false, tileHeight));
}

/**
 * The plan with the tallest tiles that still fits, by bisection.
 * @param {Task} task
 * @param {number} panes
 * @param {number} columns
 * @param {boolean} split
 */
function tallest(task, panes, columns, split) {
  let plan;
  let low = 0;
  let high = Math.min(task.width / (panes * columns) / 1.7, task.rem * 19);
  while (high - low > 0.5) {
    const height = (low + high) / 2;
    const fitting = flow(task, panes, columns, split, height);
    if (fitting) [plan, low] = [fitting, height];
    else high = height;
  }
  return plan;
}

/**
 * @param {Task} task
 * @param {number} panes
 * @param {number} columns
 * @param {boolean} split
 * @param {number} tileHeight
 * @returns {Plan | undefined} Nothing if the tiles do not fit.
 */
function flow({ counts, headed, width, height, rem, paged }, panes, columns, split, tileHeight) {
  const gap = Math.min(Math.max(tileHeight * 0.06, 2), rem * 0.7);
  const paneGap = gap + rem * 0.5;
  const paneWidth = (width - (panes - 1) * paneGap) / panes;
  const tileWidth = (paneWidth - (columns - 1) * gap) / columns;
  const headingHeight = headed ? Math.min(Math.max(tileHeight * 0.62, rem * 1.2), rem * 2.8) : 0;

  /** @type {Plan} */
  const plan = {
    tileWidth,
    tileHeight,
    unit: Math.min(tileHeight, tileWidth / tileAspect),
    headingWidth: paneWidth,
    headingHeight,
    headings: [],
    tiles: [],
    height: 0,
    pages: 1,
    paneGap,
  };
  let pane = 0;
  let y = 0;
  for (const [group, count] of counts.entries()) {
    for (let left = count; left > 0; ) {
      const needed = Math.ceil(left / columns);
      const room = Math.floor((height + gap - y - headingHeight) / (tileHeight + gap));
      if (room < (split ? 1 : needed)) {
        pane++;
        if (pane === panes && !paged) return undefined;
        plan.pages = Math.floor(pane / panes) + 1;
        y = 0;
        continue;
      }
      const x = pane * (paneWidth + paneGap);
      if (headed) plan.headings.push({ group, x, y });
      y += headingHeight;
      for (let rows = Math.min(room, needed); rows > 0; rows--, y += tileHeight + gap) {
        for (let c = 0; c < columns && left > 0; c++, left--) plan.tiles.push({ x: x + c * (tileWidth + gap), y });
      }
      plan.height = Math.max(plan.height, y - gap);
    }
  }
  return plan;
}
