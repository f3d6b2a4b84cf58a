// Sliders over precomputed frames, enlarged pictures, and the exercises' self-checks.
"use strict";

function connectExplorer(explorer) {
  const { labels, pictures, sentences } = JSON.parse(explorer.querySelector("script").textContent);
  const picture = explorer.querySelector("img");
  // The frames are fetched when a reader first reaches for a control, ahead of the drag.
  let fetched;
  const prefetch = () => {
    fetched ??= pictures.filter(Boolean).map((src) => Object.assign(new Image(), { src }));
  };
  explorer.addEventListener("focusin", prefetch);
  explorer.addEventListener("pointerdown", prefetch);
  explorer.addEventListener("submit", (event) => event.preventDefault());
  explorer.addEventListener("input", () => {
    let frame = 0;
    labels.forEach((stops, place) => {
      const control = explorer.elements[`control${place}`];
      const index = Number(control.value);
      if (control.type === "range") {
        control.setAttribute("aria-valuetext", stops[index]);
        control.nextElementSibling.textContent = stops[index];
      }
      frame = frame * stops.length + index;
    });
    if (pictures[frame]) picture.src = pictures[frame];
    // Hidden, not removed, so that the page does not jump under the pointer.
    picture.style.visibility = pictures[frame] ? "visible" : "hidden";
    explorer.querySelector("[role=status]").textContent = sentences[frame];
  });
}

function enlarge(picture) {
  const dialog = document.createElement("dialog");
  dialog.className = "orbrel-enlarged";
  dialog.innerHTML = '<button>Close</button><div tabindex="0"><img class="orbrel-figure"></div>';
  Object.assign(dialog.querySelector("img"), { src: picture.src, alt: picture.alt });
  dialog.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

function connectPicture(picture) {
  picture.tabIndex = 0;
  picture.title = "Click to enlarge";
  picture.addEventListener("click", () => enlarge(picture));
  picture.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // or the same key would press Close
    enlarge(picture);
  });
}

function connectCheck(form) {
  const { replies, otherwise } = JSON.parse(form.dataset.check);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const text = form.querySelector("input").value.trim().replace("\u2212", "-");
    const given = text === "" ? NaN : Number(text);
    const match = replies.find(([value, margin]) => Math.abs(given - value) <= margin);
    form.querySelector("[role=status]").textContent = Number.isFinite(given)
      ? (match?.[2] ?? otherwise)
      : "Type one number, with a decimal point and no commas, such as 0.25 or 3e-8.";
  });
}

// A browser may break a line between a formula and its comma or bracket.
function keepPunctuation(formula) {
  const marks = formula.nextSibling?.nodeValue?.match(/^[.,;:?)]+/);
  if (!marks) return;
  const text = formula.nextSibling;
  text.splitText(marks[0].length);
  const unbroken = Object.assign(document.createElement("span"), { className: "orbrel-unbroken" });
  const before = formula.previousSibling;
  if (before?.nodeValue?.endsWith("(")) unbroken.append(before.splitText(before.length - 1));
  formula.before(unbroken);
  unbroken.append(formula, text);
}

// The API reference was once a single page, and links to its entries still lead to them.
function followOldAddress() {
  const anchor = location.hash.slice(1);
  if (!location.pathname.endsWith("/api.html") || !anchor || document.getElementById(anchor)) return;
  const links = [...document.querySelectorAll("article a[href^='api-']")];
  const words = anchor.replace(/^module-/, "").split(/[.-]/);
  const part = ["page", "explore", "course"].includes(words[1]) ? "pages" : words[1];
  const byTitle = links.find((link) => link.textContent.toLowerCase().replaceAll(" ", "-") === anchor);
  const byName = links.find((link) => link.getAttribute("href") === `api-${part}.html`);
  location.replace((byTitle ?? byName ?? links[0]).getAttribute("href") + location.hash);
}

document.addEventListener("DOMContentLoaded", () => {
  followOldAddress();
  document.querySelectorAll(".orbrel-explorer").forEach(connectExplorer);
  document.querySelectorAll("img.orbrel-figure").forEach(connectPicture);
  document.querySelectorAll(".orbrel-check").forEach(connectCheck);
  document.querySelectorAll("span.math").forEach(keepPunctuation);
});
