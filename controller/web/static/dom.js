// Elements are only ever built here, from nodes and strings. A string is never parsed as markup.

export const byId = (id) => document.getElementById(id);

/** `classes` is a string, or a list whose false items are left out, as are false children. */
export function element(tag, classes, ...children) {
  const node = document.createElement(tag);
  node.className = [classes].flat().filter(Boolean).join(" ");
  node.append(...children.filter((child) => child || child === 0));
  return node;
}

/** A user's text: it cannot reorder its neighbours, and shows in full when pointed at. */
export function name(text, classes = "") {
  return Object.assign(element("bdi", ["name", classes], text), { title: text });
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Leaves the node alone if nothing differs, which keeps a selection or a tooltip alive. */
export function fill(node, ...children) {
  const wanted = children.filter(Boolean);
  const same =
    wanted.length === node.childNodes.length &&
    wanted.every((child, index) => child.isEqualNode(node.childNodes[index]));
  if (!same) node.replaceChildren(...wanted);
}

export function setVariables(node, variables) {
  for (const [key, value] of Object.entries(variables)) node.style.setProperty(`--${key}`, value);
  return node;
}
