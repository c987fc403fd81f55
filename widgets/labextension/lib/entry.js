// What JupyterLab loads: a module-federation container, written out so that there is nothing to build.
// JupyterLab calls init() with the packages that it shares, then get() for the plugins.
// The folder is not called "static", because browsers are told to cache such a folder for ever.
(() => {
  const NEEDED = ["apputils", "filebrowser", "notebook", "ui-components"];
  const pluginUrl = new URL("plugin.js", document.currentScript.src);
  let scope;

  /** The application's own copy of a JupyterLab package, or undefined if it has none. */
  async function shared(name) {
    const versions = Object.values(scope[`@jupyterlab/${name}`] ?? {});
    const version = versions.find((candidate) => candidate.loaded) ?? versions[0];
    return version && (await version.get())();
  }

  async function plugins() {
    // Voila loads every extension too, but has no files to browse and no notebooks to open.
    if (!NEEDED.every((name) => scope[`@jupyterlab/${name}`])) return [];
    const [{ createPlugin }, ...packages] = await Promise.all([
      import(pluginUrl),
      ...[...NEEDED, "launcher"].map(shared),
    ]);
    return [createPlugin(Object.assign({}, ...packages))];
  }

  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB.intervalab = {
    init(sharedScope) {
      scope = sharedScope;
    },
    async get() {
      const module = { __esModule: true, default: await plugins() };
      return () => module;
    },
  };
})();
