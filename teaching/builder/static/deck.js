"use strict";

Reveal.initialize({
  width: 1280,
  height: 720,
  margin: 0,
  maxScale: 4,
  center: false,
  hash: true,
  slideNumber: "c/t",
  transition: "none",
  controlsTutorial: false,
  scrollActivationWidth: null,
  plugins: [RevealNotes],
});

// A control that kept the focus after a drag would take the arrow keys from the slides.
document.addEventListener("pointerup", () => {
  setTimeout(() => document.activeElement.matches("input") && document.activeElement.blur());
});

// The speaker's window lacks the style that hides the copy of a formula meant for screen readers.
addEventListener("load", async () => {
  await window.MathJax?.startup.promise;
  document.querySelectorAll(".notes mjx-assistive-mml").forEach((copy) => copy.remove());
});

const help = document.createElement("p");
help.className = "help";
help.innerHTML =
  "The arrow keys turn the slides, S opens the speaker's notes and F fills the screen. " +
  '<label><input type="checkbox" id="print-notes"> Print the notes too</label>';
document.querySelector(".title .slide").append(help);
