/** A folder of the checker may import only those before it. */
const LAYERS = [
  "diagnostics",
  "syntax",
  "scopes",
  "modules",
  "types",
  "relations",
  "classes",
  "calls",
  "operations",
  "infer",
  "rules",
  "project",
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
    forbid("checker-imports-the-app", "^checker/", "^app/"),
    forbid(
      "checker-reaches-outside",
      "^checker/",
      "^(node:)?(child_process|https?|net|dgram|tls)$",
    ),
    forbid(
      "verdict-or-report-is-impure",
      "^app/(verdict|report)/",
      "^(app/(cli|github|jobs|git|packages)/|(node:)?(fs|child_process|https?|net)(/|$))",
    ),
    forbid("source-imports-tests", "^(app|checker)/", "^(test|bench)/"),
  ],
  options: {
    doNotFollow: { path: "node_modules" },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: "tsconfig.json" },
  },
};
