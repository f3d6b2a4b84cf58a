// Runs the notebook as soon as it opens, and folds what the site folds.

const progress = document.getElementById("orbrel-progress");
const tagged = (cell, tag) => (cell.model.getMetadata("tags") ?? []).includes(tag);
const codeCells = (notebook) => notebook.widgets.filter((cell) => cell.model.type === "code");

function report(state, message, fraction) {
  progress.dataset.state = state;
  progress.querySelector("span").textContent = message;
  if (fraction !== undefined) progress.querySelector("progress").value = fraction;
}

// JupyterLite fires no event when it has made the application or opened the notebook.
async function until(find) {
  while (!find()) await new Promise((resume) => setTimeout(resume, 30));
  return find();
}

// The button goes at the foot of the cell before the solution, and the notebook is left unchanged.
function foldSolutions(notebook, opened) {
  notebook.node.querySelectorAll(".orbrel-solution-toggle").forEach((button) => button.remove());
  let first = null;
  notebook.widgets.forEach((cell, index) => {
    first = index > 0 && tagged(cell, "solution") ? (first ?? cell) : null;
    const open = first !== null && opened.has(first.model.id);
    cell.toggleClass("orbrel-folded", first !== null && !open);
    if (cell !== first) return;
    const button = document.createElement("button");
    button.className = "orbrel-solution-toggle";
    button.textContent = open ? "Hide the solution" : "Show the solution";
    button.setAttribute("aria-expanded", open);
    // The notebook would take a press as the selection of a cell, and Enter as a wish to edit it.
    button.onmousedown = button.onkeydown = (event) => event.stopPropagation();
    const host = notebook.widgets[index - 1].node;
    button.onclick = () => {
      if (!opened.delete(cell.model.id)) opened.add(cell.model.id);
      foldSolutions(notebook, opened);
      host.querySelector(".orbrel-solution-toggle").focus({ preventScroll: true });
    };
    host.append(button);
  });
}

// A collapsed cell still shows its first line, which a page with no code to read should not.
function hideCodeOfForms(notebook) {
  const presents = (cell) => tagged(cell, "prose") || tagged(cell, "drawing");
  const cells = codeCells(notebook);
  if (cells.every(presents)) cells.forEach((cell) => cell.addClass("orbrel-no-code"));
}

// A kernel sees the reader's files only if JupyterLite's service worker was registered before it
// started, and JupyterLite does not wait for that. A kernel that came too early is started again.
async function startPython(sessionContext) {
  await sessionContext.ready;
  const kernel = await until(() => sessionContext.session?.kernel);
  const run = (code) => kernel.requestExecute({ code, silent: true, store_history: false }).done;
  await run("");
  // A private window may have no service workers, or refuse to say.
  if (!(await navigator.serviceWorker?.getRegistration().catch(() => null))) return;
  const reply = await run("__import__('os').stat('/drive');");
  if (reply.content.status === "ok") return;
  await sessionContext.restartKernel();
  await run("");
}

// An upload lives in Python's memory, so a reload loses it. The saved copy may still hold its
// results, which the example's would replace one cell at a time. The copy is therefore marked, and
// so is the tab, in case the copy was not saved.
function accountForUploads({ content: notebook, context }) {
  const mark = "orbrel_upload";
  const key = `${mark}:${context.path}`;
  const notice = document.createElement("div");
  if (notebook.model.getMetadata(mark) || sessionStorage.getItem(key)) {
    codeCells(notebook).forEach((cell) => cell.model.clearExecution());
    notebook.model.deleteMetadata(mark);
    sessionStorage.removeItem(key);
    notice.id = "orbrel-lost-upload";
    notice.role = "alert";
    notice.style = `position: fixed; z-index: 2000; bottom: 4.5em; left: 50%; translate: -50%;
      box-sizing: border-box; width: min(46em, 94vw); padding: 0.6em 1.2em; border-radius: 4px;
      background: #a33a00; color: #fff; font: 14px/1.5 system-ui, sans-serif`;
    notice.innerHTML = `This page no longer holds the file that you gave it, because a file is not
      kept when the page is reloaded. Its results have been cleared. Until you give it again, any
      results are for the illustrative example. <button>Close</button>`;
    notice.querySelector("button").onclick = () => notice.remove();
    document.body.append(notice);
  }
  const noteUpload = ({ target }) => {
    if (!target.matches(".orbrel-drop textarea")) return;
    notebook.model.setMetadata(mark, true);
    sessionStorage.setItem(key, "true");
    notice.remove();
  };
  notebook.node.addEventListener("change", noteUpload, { capture: true });
}

// Run All Cells would clear every output at once and scroll to the end. Here each cell keeps its
// stored output until its turn comes, and the view stays where the reader has put it.
async function runInTurn({ content: notebook, sessionContext }) {
  const cells = codeCells(notebook);
  report("starting", "Starting Python in your browser. You can read on in the meantime.");
  await startPython(sessionContext);
  for (const [index, cell] of cells.entries()) {
    if (cell.isDisposed || cell.model.executionState === "running") continue;
    report("running", `Running cell ${index + 1} of ${cells.length}.`, index / cells.length);
    const reply = await cell.constructor.execute(cell, sessionContext);
    if (reply && reply.content.status !== "ok") {
      // What is stored below was not computed from the inputs as they now stand.
      cells.slice(index + 1).forEach((later) => later.model?.clearExecution());
      const advice = "Correct it, then choose Run, then Run All Cells.";
      return report("failed", `The page stopped at a cell with an error. ${advice}`);
    }
  }
  report("done", "");
}

progress.querySelector("button").onclick = () => report("done", "");
const panel = await until(() => window.jupyterapp?.shell.currentWidget);
try {
  await panel.context.ready;
  const notebook = panel.content;
  const opened = new Set();
  accountForUploads(panel);
  hideCodeOfForms(notebook);
  foldSolutions(notebook, opened);
  notebook.model.cells.changed.connect(() => queueMicrotask(() => foldSolutions(notebook, opened)));
  await runInTurn(panel);
} catch (error) {
  // The reader cancels the run by restarting the kernel, or by running the same cell themselves.
  if (error.message?.startsWith("Canceled")) report("done", "");
  else report("failed", `The page could not run itself (${error.message}). Try reloading it.`);
}
