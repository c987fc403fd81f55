// Lets go of a figure that is off the page. Left to itself, Bokeh would keep each one, canvases and all.

// A plot's view listens to the viewport and never stops, so tie that listener to the life of the view.
function releasing(View) {
  return class extends View {
    connect_signals() {
      const stop = new AbortController();
      const listen = visualViewport.addEventListener.bind(visualViewport);
      this.removed.connect(() => stop.abort());
      visualViewport.addEventListener = (type, listener) => listen(type, listener, { signal: stop.signal });
      try {
        super.connect_signals();
      } finally {
        delete visualViewport.addEventListener;
      }
    }
  };
}

let FigureView;

// Call this before the figure is shown.
export function makeReleasable(figure) {
  figure.default_view = FigureView ??= releasing(figure.default_view);
}

export function release(Bokeh, view) {
  const owner = view.model.document;
  owner.views_manager.clear();
  Bokeh.documents.splice(Bokeh.documents.indexOf(owner), 1);
}
