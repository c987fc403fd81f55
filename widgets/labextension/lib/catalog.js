// What the extension offers. A widget with a `fileAction` is also in the menu of a data file,
// and its `topic` then follows the file's name in that of the notebook.
// The icons use mid-tone colours of the Okabe-Ito palette, which read on light and dark backgrounds.
const BLUE = "#2b8fd0";
const ORANGE = "#e69f00";
const GREEN = "#009e73";
const RED = "#d55e00";
const PURPLE = "#cc79a7";
const GREY = "#8a8f98";

const svg = (...shapes) =>
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 48 48" fill="none" stroke-linecap="round"
    stroke-linejoin="round">${shapes.join("")}</svg>`;
const line = (path, color, width = 2.5) => `<path d="${path}" stroke="${color}" stroke-width="${width}"/>`;
const area = (path, color, opacity = 0.3) => `<path d="${path}" fill="${color}" fill-opacity="${opacity}"/>`;
const dots = (color, radius, points) =>
  points.map(([x, y]) => `<circle cx="${x}" cy="${y}" r="${radius}" fill="${color}"/>`).join("");
const AXES = line("M4 4v40h40", GREY, 2);

export const WIDGETS = [
  {
    name: "DistributionFitter",
    label: "Distribution Fitter",
    caption: "Find the distribution that fits your data",
    fileAction: "Fit distribution",
    topic: "fit",
    icon: svg(
      AXES,
      line("M9 39 43 7", ORANGE),
      dots(BLUE, 3, [[12, 33], [20, 31.5], [25, 21.5], [33, 19], [38, 8.5]]),
    ),
  },
  {
    name: "ToleranceExplorer",
    label: "Tolerance Explorer",
    caption: "Find limits that hold a stated share of the population",
    fileAction: "Tolerance interval",
    topic: "tolerance",
    icon: svg(
      area("M13 35v-8C17 19 19 5 24 5s7 14 11 22v8z", GREEN),
      line("M3 34c5 0 8-3 10-7C17 19 19 5 24 5s7 14 11 22c2 4 5 7 10 7", GREEN),
      line("M13 38v7m0-3.5h22m0-3.5v7", ORANGE, 3),
    ),
  },
  {
    name: "AcceleratedTestExplorer",
    label: "Accelerated Test Explorer",
    caption: "Carry lives at high stress to the use condition",
    fileAction: "Accelerated test",
    topic: "accelerated",
    icon: svg(
      AXES,
      area("M11 4c0 5 7 6 7 9s-7 4-7 9z", ORANGE, 0.45),
      line("M11 13 43 37", ORANGE),
      dots(BLUE, 2.5, [[27, 19], [27, 25], [27, 31], [38, 27], [38, 33], [38, 39]]),
    ),
  },
  {
    name: "FiducialTraceViewer",
    label: "Fiducial Trace Viewer",
    caption: "Draw from a fiducial distribution, and check the chains",
    icon: svg(
      line("M3 20l4 13 4-8 4 15 4-20 4 12 4-17 4 12", BLUE, 2),
      line("M3 28l4-14 4 5 4-11 4 22 4-17 4 22 4-15", PURPLE),
      area("M36 5c0 10 9 12 9 19s-9 9-9 19z", PURPLE, 0.4),
      line("M36 5c0 10 9 12 9 19s-9 9-9 19", PURPLE, 2),
    ),
  },
  {
    name: "CopulaExplorer",
    label: "Copula Explorer",
    caption: "See how two variables depend on each other",
    icon: svg(
      AXES,
      area("M9 39C12 28 18 6 32 5c8 0 11 3 11 11-1 14-23 20-34 23z", BLUE, 0.2),
      area("M9 39c5-9 12-26 21-26 4 0 5 1 5 5 0 9-17 16-26 21z", BLUE, 0.35),
      line("M9 39C12 28 18 6 32 5c8 0 11 3 11 11-1 14-23 20-34 23z", BLUE, 2),
      dots(ORANGE, 2.3, [[16, 32], [22, 26], [24, 16], [32, 23], [34, 12]]),
    ),
  },
  {
    name: "DefaultRiskPanel",
    label: "Default Risk Panel",
    caption: "Forecast defaults in a portfolio, with their uncertainty",
    icon: svg(
      AXES,
      area("M21 30C29 24 36 14 44 4v33c-8-1-16-4-23-7z", RED, 0.22),
      area("M21 30c8-4 16-10 23-17v16c-8 2-16 2-23 1z", RED, 0.35),
      line("M21 30c8-1 16-4 23-9", RED),
      line("M8 38l5-9 4 6 4-5", BLUE),
    ),
  },
];

export const TUTORIALS = {
  label: "Tutorials",
  caption: "Open the intervalab course",
  icon: svg(
    area("M24 12c-5-4-13-5-20-4v29c7-1 15 0 20 4 5-4 13-5 20-4V8c-7-1-15 0-20 4z", BLUE, 0.18),
    line("M24 12c-5-4-13-5-20-4v29c7-1 15 0 20 4 5-4 13-5 20-4V8c-7-1-15 0-20 4zv29", BLUE),
    line("M9 17h10M9 23h10M9 29h7", GREY, 2),
    line("M34 16v15m-3-15h6m-6 15h6", ORANGE, 2),
    dots(ORANGE, 2.6, [[34, 23.5]]),
  ),
};
