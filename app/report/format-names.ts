/** The names of the output formats, apart from their code so that startup loads none of it. */
export const FORMATS = ["full", "concise", "json", "github", "sarif", "markdown"] as const;
export type Format = (typeof FORMATS)[number];
