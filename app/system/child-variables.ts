/** The environment variables that child processes inherit. */

export const PROXY_VARIABLES = ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"].flatMap(
  (name) => [name, name.toLowerCase()],
);
const INHERITED = ["PATH", "SYSTEMROOT", "SSL_CERT_FILE", "SSL_CERT_DIR", ...PROXY_VARIABLES];

/**
 * What a child process gets of our environment: a fixed list, on which there is no secret of ours.
 */
export function inheritedVariables(names: readonly string[] = INHERITED): Record<string, string> {
  return Object.fromEntries(
    names.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : [])),
  );
}
