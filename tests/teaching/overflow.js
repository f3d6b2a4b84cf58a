// Lists what a reader of the open deck would see cut off, squeezed or not typeset.
() => {
  const faults = [];
  Reveal.getSlides().forEach((section, place) => {
    Reveal.slide(place);
    const fault = (what) => faults.push(`slide ${place + 1}: ${what}`);
    const exceeds = (box) => box.scrollHeight > box.clientHeight + 4 || box.scrollWidth > box.clientWidth + 4;
    for (const explorer of section.querySelectorAll(".orbrel-explorer")) {
      const { sentences } = JSON.parse(explorer.querySelector("script").textContent);
      const status = explorer.querySelector("[role=status]");
      const opening = status.textContent;
      status.textContent = sentences.reduce((a, b) => (a.length > b.length ? a : b));
      if (exceeds(explorer)) fault("the controls and their longest sentence do not fit");
      status.textContent = opening;
    }
    if ([...section.querySelectorAll(".column")].some(exceeds)) fault("the content does not fit");
    if ([...section.querySelectorAll("figure")].some((figure) => figure.clientHeight < 300)) fault("a figure is too small");
    if (section.querySelector("[data-mjx-error], [mathcolor=red], .math:not(:has(svg))")) fault("a formula is not typeset");
    if (/<<|>>|\bnan\b|\$/.test(section.querySelector(".slide").innerText)) fault("source text shows");
    if (section.querySelector(".notes").textContent.trim().length < 60) fault("it has no notes");
  });
  return faults;
}
