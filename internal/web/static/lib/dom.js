// Building and changing nodes. Strings only ever become text nodes.

/** @typedef {Node | string | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} [className]
 * @param {...Child} children Those that are empty, false or undefined are left out.
 */
export function el(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  for (const child of children) if (child) node.append(child);
  return node;
}

/** @param {string} id */
export function byId(id) {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no #${id}`);
  return node;
}

/**
 * Sets a node's text, and spares the browser the work where it is the same.
 * @param {Element} node
 * @param {string} text
 * @returns {boolean} whether it changed
 */
export function setText(node, text) {
  if (node.textContent === text) return false;
  node.textContent = text;
  return true;
}

/**
 * Makes a node's children equal to `children`, and leaves alone those that already are,
 * so that the browser draws little and a screen reader does not repeat itself.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function setChildren(parent, children) {
  children.forEach((child, i) => patch(parent, parent.children[i], child));
  while (parent.children.length > children.length) parent.lastElementChild?.remove();
}

/**
 * @param {Node} parent
 * @param {ChildNode | undefined} old
 * @param {ChildNode} fresh
 */
function patch(parent, old, fresh) {
  if (!old) {
    parent.appendChild(fresh);
  } else if (old.isEqualNode(fresh)) {
    return;
  } else if (old.childNodes.length === fresh.childNodes.length && old.cloneNode().isEqualNode(fresh.cloneNode())) {
    [...fresh.childNodes].forEach((child, i) => patch(old, old.childNodes[i], child));
  } else {
    old.replaceWith(fresh);
  }
}

/**
 * A table row.
 * @param {...(Child | HTMLTableCellElement)} cells
 */
export function row(...cells) {
  return el("tr", "", ...cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : el("td", "", cell))));
}
