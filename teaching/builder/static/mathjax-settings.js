// The menu would fetch its parts from the network.
window.MathJax = { options: { enableMenu: false }, svg: { fontCache: "local", scale: 0.95 } };
