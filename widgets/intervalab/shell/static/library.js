// BokehJS, loaded once for the whole page from what the kernel sends.

const ASK_AGAIN_AFTER = 4000;

function loadedBokeh(version) {
  const Bokeh = window.Bokeh?.[version];
  return Bokeh?.Plotting ? Bokeh : undefined;
}

export function installBokeh(version, bytes) {
  if (!loadedBokeh(version)) new Function(new TextDecoder().decode(bytes)).call(window);
  window.dispatchEvent(new Event("ivl-bokeh"));
}

// One request serves every widget on the page. Its kernel may be gone, so in time another widget asks.
export async function needBokeh(model, request) {
  const version = model.get("bokeh_version");
  while (!loadedBokeh(version) && !request.aborted) {
    if (!(Date.now() - window.ivlAskedForBokeh < ASK_AGAIN_AFTER) && !request.asked) {
      window.ivlAskedForBokeh = Date.now();
      request.asked = true;
      model.send({ do: "fetch" });
    }
    await new Promise((resolve) => {
      window.addEventListener("ivl-bokeh", resolve, { once: true });
      setTimeout(resolve, ASK_AGAIN_AFTER);
    });
  }
  return loadedBokeh(version);
}
