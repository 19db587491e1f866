// All text reaches the page through append(), never as markup, so no name in a network can become an element.

export const byId = id => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const show = (id, ...children) => byId(id).replaceChildren(...children.flat().filter(Boolean));

export const row = (left, right) => html("li", { class: "row" }, html("span", {}, left), html("span", { class: "muted" }, right));

/** Wraps some drawing so that it is left alone while its data is the same, and its buttons keep the keyboard's focus. */
export function whenChanged(draw) {
  let shown;
  return (...data) => {
    const key = JSON.stringify(data);
    if (key !== shown) draw(...data);
    shown = key;
  };
}
