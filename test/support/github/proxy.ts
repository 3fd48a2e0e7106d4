/**
 * An HTTPS proxy on loopback, behind which the stand-in answers for a ghe.com host. The proxy
 * connects to nothing: it hands each tunnel to a TLS server in this process.
 */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import type { Variables } from "../server/processes.js";
import type { StandInGitHub } from "./stand-in.js";

export const GHE_COM_HOST = "stand-in.ghe.com";

/** With this loaded, a process that ignored the proxy could not look the host up. */
const NO_LOOKUPS = `require("node:dns").lookup = (host, ...rest) =>
  host === "127.0.0.1"
    ? rest.at(-1)(null, ...(rest[0]?.all ? [[{ address: host, family: 4 }]] : [host, 4]))
    : rest.at(-1)(new Error("No look-up of " + host + " is allowed"));`;

export interface Proxy {
  /** What the App needs in order to use the proxy and to trust the host. */
  readonly variables: Variables;
  /** The `host:port` of each tunnel that was asked for. */
  readonly tunnels: string[];
  stop(): void;
}

export async function startProxy(github: StandInGitHub, directory: string): Promise<Proxy> {
  const [key, certificate, preload] = ["key.pem", "certificate.pem", "no-lookups.cjs"].map((name) =>
    join(directory, name),
  ) as [string, string, string];
  execFileSync(
    "openssl",
    [
      ..."req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1".split(" "),
      ...["-subj", `/CN=${GHE_COM_HOST}`, "-keyout", key, "-out", certificate],
      ...["-addext", `subjectAltName=DNS:${GHE_COM_HOST},DNS:api.${GHE_COM_HOST}`],
    ],
    { stdio: "ignore" },
  );
  writeFileSync(preload, NO_LOOKUPS);
  const site = createTlsServer(
    { key: readFileSync(key), cert: readFileSync(certificate), keepAliveTimeout: 120_000 },
    github.listener,
  );
  const tunnels: string[] = [];
  const proxy = createServer().on("connect", ({ url = "" }, socket) => {
    tunnels.push(url);
    socket.on("error", () => undefined).write("HTTP/1.1 200 Connection Established\r\n\r\n");
    site.emit("connection", socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return {
    variables: {
      GHE_HOST: GHE_COM_HOST,
      GHE_PROTOCOL: "https",
      HTTPS_PROXY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
      NODE_EXTRA_CA_CERTS: certificate,
      SSL_CERT_FILE: certificate,
      NODE_OPTIONS: `--require ${JSON.stringify(preload)}`,
    },
    tunnels,
    stop: () => void proxy.close(),
  };
}
