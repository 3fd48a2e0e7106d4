/** Apart from the formats themselves, so that reading the command line loads none of them. */
export const FORMATS = ["full", "concise", "json", "github", "sarif", "markdown"] as const;
export type Format = (typeof FORMATS)[number];
