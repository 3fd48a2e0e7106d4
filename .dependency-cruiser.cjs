/** A folder of the checker may import only those before it. */
const LAYERS = [
  "diagnostics",
  "reads",
  "syntax",
  "scopes",
  "modules",
  "types",
  "relations",
  "classes",
  "calls",
  "operations",
  "infer",
  "libraries",
  "rules",
  "incremental",
  "project",
  "check",
  "changes",
];

/** A folder of the app may import only from the rows above its own. */
const APP_LAYERS = [
  ["system"],
  ["verdict"],
  ["report"],
  ["git", "github", "packages"],
  ["compare"],
  ["queue"],
  ["worker"],
  ["server", "ecosystem"],
  ["cli"],
];

const forbid = (name, from, to) => ({
  name,
  severity: "error",
  from: { path: from },
  to: { path: to },
});

module.exports = {
  forbidden: [
    ...LAYERS.slice(0, -1).map((layer, i) =>
      forbid(
        `${layer}-imports-a-later-layer`,
        `^checker/${layer}/`,
        `^checker/(${LAYERS.slice(i + 1).join("|")})/`,
      ),
    ),
    ...APP_LAYERS.slice(0, -1).flatMap((row, i) =>
      row.map((folder) => {
        const others = APP_LAYERS.slice(i)
          .flat()
          .filter((other) => other !== folder);
        return forbid(
          `${folder}-imports-a-later-layer`,
          `^app/${folder}/`,
          `^app/(${others.join("|")})/`,
        );
      }),
    ),
    {
      name: "folders-import-each-other",
      severity: "error",
      scope: "folder",
      from: { path: "^(app|checker)/[^/]+$" },
      to: { circular: true },
    },
    forbid("checker-imports-the-app", "^checker/", "^app/"),
    forbid(
      "checker-reaches-outside",
      "^checker/",
      "^(node:)?(child_process|https?|net|dgram|tls)$",
    ),
    forbid(
      "verdict-or-report-is-impure",
      "^app/(verdict|report)/",
      "^(app/system/|(node:)?(fs|child_process|https?|net)(/|$))",
    ),
    forbid("source-imports-tests", "^(app|checker)/", "^(test|bench)/"),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
