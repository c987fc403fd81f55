// Our own BokehJS, loaded once for the whole page from what the kernel sends.
// It is never `window.Bokeh`: the user's Bokeh and Panel would take it for theirs, and add to it or replace it.

const ASK_AGAIN_AFTER = 4000;
const SAY_SO_AFTER = 3000;

// Each widget runs its own copy of this module, so what they share hangs on the window.
const library = (window.intervalabLibrary ??= { versions: {}, failures: {}, asked: -Infinity });

export function installBokeh(version, bytes) {
  try {
    if (!library.versions[version]) {
      const home = {}; // BokehJS puts itself into `this`
      new Function(new TextDecoder().decode(bytes)).call(home);
      library.versions[version] = home.Bokeh;
    }
  } catch (error) {
    library.failures[version] = error;
  }
  window.dispatchEvent(new Event("ivl-bokeh"));
}

// Resolves to BokehJS, and tells `say` why if that takes long.
// One request serves every widget on the page. Its kernel may be gone, so in time another widget asks.
export async function needBokeh(model, request, say) {
  const version = model.get("bokeh_version");
  const began = Date.now();
  while (!library.versions[version] && !request.aborted) {
    if (library.failures[version]) throw library.failures[version];
    if (Date.now() - began > SAY_SO_AFTER) say("The kernel has not yet sent what draws the plots. It may be busy.");
    if (Date.now() - library.asked >= ASK_AGAIN_AFTER && !request.asked) {
      library.asked = Date.now();
      request.asked = true;
      model.send({ do: "fetch" });
    }
    await new Promise((resolve) => {
      window.addEventListener("ivl-bokeh", resolve, { once: true });
      setTimeout(resolve, ASK_AGAIN_AFTER);
    });
  }
  return library.versions[version];
}
