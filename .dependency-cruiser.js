const WORKSPACE = "^(packages|vendors|apps)/";
const TESTS = "\\.test\\.ts$|/testing/";

/** Each package's folders, lowest first. A folder imports only from itself and from those before it. */
const LAYERS = {
  "packages/core": ["support", "contract", "simulator", "drivers", "board", "topology"],
  "packages/check": ["support", "analysis", "witness", "findings", "scenario"],
  "packages/host": ["support", "plugins", "boards", "inputs", "conform"],
  "packages/emulator": ["elf", "dwarf", "debug", "memory", "source", "image", "run"],
};

const forbid = (name, from, to) => ({ name, severity: "error", from: { pathNot: TESTS, ...from }, to });

// Whatever is in no listed folder, such as an entry point, counts as above them all.
const layerRules = Object.entries(LAYERS).flatMap(([home, layers]) =>
  layers.map((layer, index) =>
    forbid(
      "layers-look-downward",
      { path: `^${home}/src/${layer}/` },
      { path: `^${home}/src/`, pathNot: `^${home}/src/(${layers.slice(0, index + 1).join("|")})/` },
    ),
  ),
);

export default {
  forbidden: [
    forbid("no-cycles", {}, { circular: true }),
    ...layerRules,
    forbid("imports-resolve", {}, { couldNotResolve: true }),
    // An optional peer counts as both declared and not, since `peerDependenciesMeta` names it too.
    forbid(
      "imports-are-declared",
      {},
      { dependencyTypes: ["npm-no-pkg", "npm-unknown"], dependencyTypesNot: ["npm-peer"] },
    ),
    forbid("source-imports-no-tests", {}, { path: TESTS }),
    forbid("core-stands-alone", { path: "^packages/core/" }, { path: WORKSPACE, pathNot: "^packages/core/" }),
    forbid(
      "core-and-vendors-run-in-a-browser",
      { path: "^(packages/core|vendors)/" },
      { dependencyTypes: ["core"] },
    ),
    forbid(
      "vendors-import-only-core-and-arm",
      { path: "^vendors/([^/]+)/" },
      { pathNot: "^(packages/core|vendors/arm|vendors/$1)/" },
    ),
    forbid("packages-name-no-vendor", { path: "^packages/" }, { path: "^(vendors|apps)/" }),
    forbid(
      "packages-meet-at-their-exports",
      { path: "^((?:packages|vendors|apps)/[^/]+)/" },
      { path: `${WORKSPACE}[^/]+/src/`, pathNot: "^$1/" },
    ),
  ],
  options: {
    doNotFollow: { path: "node_modules|/dist/" },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ["exports"], conditionNames: ["import", "node", "default"] },
  },
};
