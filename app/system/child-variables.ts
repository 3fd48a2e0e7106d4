const PROXIES = ["HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY"];
const INHERITED = [
  "PATH",
  "SYSTEMROOT",
  "SSL_CERT_FILE",
  "SSL_CERT_DIR",
  ...PROXIES,
  ...PROXIES.map((name) => name.toLowerCase()),
];

/** What a child process gets of our environment: a fixed list, on which there is no secret of ours. */
export function inheritedVariables(names: readonly string[] = INHERITED): Record<string, string> {
  return Object.fromEntries(
    names.flatMap((name) => (process.env[name] ? [[name, process.env[name]]] : [])),
  );
}
