import { html } from "./dom.js";

/**
 * Makes a field a combo box. A browser's own list hides what does not contain the typed letters, as a name with accents does.
 * `search(text)` resolves to [{ text, value }], and `pick(value)` is given the choice.
 * With `takesText`, what was typed is itself a choice; without, Enter takes the first match.
 */
export function suggest(input, { search, pick, takesText }) {
  const list = html("ul", { id: `${input.name}-options`, class: "options", role: "listbox", hidden: "" });
  let options = [], active = -1, searching, isEdited = false;
  input.parentElement.after(html("div", { class: "combo" }));
  input.parentElement.nextSibling.append(input.parentElement, list);
  Object.entries({ role: "combobox", "aria-controls": list.id, "aria-autocomplete": "list" }).forEach(pair => input.setAttribute(...pair));

  function draw(some = options, empty) {
    options = some;
    list.replaceChildren(...options.map((option, at) => html("li", {
      id: `${list.id}-${at}`, role: "option", "aria-selected": at === active,
      mousedown: event => event.preventDefault(), click: () => take(option),
    }, option.text)), ...empty && options.length === 0 ? [html("li", { class: "muted" }, empty)] : []);
    list.hidden = list.children.length === 0;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
    list.children[active]?.scrollIntoView({ block: "nearest" });
  }

  function close() {
    searching = undefined;
    active = -1;
    draw([]);
  }

  function take(option) {
    isEdited = false;
    input.value = option.text;
    close();
    pick(option.value);
  }

  const typed = () => options.find(option => option.text.toLowerCase() === input.value.toLowerCase()) ?? { text: input.value, value: input.value.trim() };
  input.addEventListener("input", async () => {
    isEdited = true;
    const mine = searching = input.value.trim() ? search(input.value).catch(() => []) : Promise.resolve([]);
    const found = await mine;
    if (mine !== searching) return;
    active = -1;
    draw(found, input.value.trim() && !takesText && "No road fits.");
  });
  input.addEventListener("keydown", async event => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && options.length > 0) {
      event.preventDefault();
      active = (Math.max(active, step < 0 ? 0 : -1) + step + options.length) % options.length;
      draw();
    } else if (event.key === "Escape" && !list.hidden) {
      event.stopPropagation();
      close();
    } else if (event.key === "Enter") {
      event.preventDefault();
      const option = options[active] ?? (takesText ? isEdited && typed() : (await searching)?.[0]);
      if (option) take(option);
    }
  });
  input.addEventListener("blur", () => isEdited && takesText ? take(typed()) : close());
  close();
}
