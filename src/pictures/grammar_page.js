// The search box: it leaves the tokens, rules and members that have the text, and opens their classes.

const search = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const nothing = /** @type {HTMLElement} */ (document.getElementById("nothing"));

/** @type {(root: ParentNode, selector: string) => HTMLElement[]} */
const all = (root, selector) => Array.from(root.querySelectorAll(selector));

/** Case and underscores do not count, so Java's `applyEnv` finds `apply_env`. @type {(text: string) => string} */
const plain = (text) => text.toLowerCase().replaceAll("_", "");

function filter() {
  const wanted = plain(search.value.trim());
  /** @type {(element: Element | null) => boolean} */
  const has = (element) => plain(element?.textContent ?? "").includes(wanted);
  for (const item of all(document, ".item")) {
    const name = item.querySelector("summary b");
    const parts = all(item, ".part");
    for (const part of parts) part.hidden = !has(name) && !has(part.querySelector("pre"));
    item.hidden = name ? parts.every((part) => part.hidden) && !has(name) : !has(item);
    item.toggleAttribute("open", wanted !== "");
    // A class that has the name comes before those that only use it.
    item.style.order = wanted && name ? (plain(name.textContent ?? "") === wanted ? "-2" : has(name) ? "-1" : "") : "";
  }
  const sections = all(document, "section");
  for (const section of sections) {
    const items = all(section, ".item");
    section.hidden = wanted !== "" && items.every((item) => item.hidden);
    section.style.order = items.some((item) => item.style.order === "-2") ? "-1" : "";
  }
  nothing.hidden = sections.some((section) => !section.hidden);
}

search.addEventListener("input", filter);

// What a link leads to may be hidden by the search.
for (const link of all(document, "a")) {
  link.addEventListener("click", () => {
    if (search.value === "") return;
    search.value = "";
    filter();
  });
}
