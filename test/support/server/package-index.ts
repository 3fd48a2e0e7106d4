/** A Python package index on loopback, with real wheels and source distributions. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";

const PACK = `
import io, json, sys, tarfile, zipfile
out = io.BytesIO()
files = json.load(sys.stdin)
if sys.argv[1] == "wheel":
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
else:
    with tarfile.open(fileobj=out, mode="w:gz") as archive:
        for name, text in files.items():
            info = tarfile.TarInfo(name)
            info.size = len(text.encode())
            archive.addfile(info, io.BytesIO(text.encode()))
sys.stdout.buffer.write(out.getvalue())
`;

const pack = (kind: "wheel" | "sdist", files: Record<string, string>): Buffer =>
  execFileSync("python3", ["-I", "-c", PACK, kind], { input: JSON.stringify(files) });

export class PackageIndex {
  readonly requests: string[] = [];
  /** Asked before each request is answered. It may pick a status to refuse the request with. */
  refuse: (url: string) => number | undefined = () => undefined;
  private readonly files = new Map<string, Buffer>();
  private readonly server: Server = createServer(({ url = "" }, response) => {
    this.requests.push(url);
    const [, kind, name = ""] = url.split("/");
    const links = [...this.files.keys()]
      .filter((file) => file.startsWith(`${name.replaceAll("-", "_")}-`))
      .map((file) => `<a href="/files/${file}">${file}</a>`);
    const body =
      kind === "simple"
        ? links.length > 0 && `<!DOCTYPE html><html><body>${links.join("")}</body></html>`
        : this.files.get(name);
    const refusal = this.refuse(url);
    if (refusal) response.writeHead(refusal).end();
    else if (!body) response.writeHead(404).end();
    else
      response
        .writeHead(200, {
          "content-type": kind === "simple" ? "text/html" : "application/octet-stream",
          "content-length": Buffer.byteLength(body),
        })
        .end(body);
  });

  async start(): Promise<this> {
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    return this;
  }

  get origin(): string {
    return `http://127.0.0.1:${(this.server.address() as AddressInfo).port}`;
  }

  stop(): void {
    this.server.close().closeAllConnections();
  }

  addWheel(
    name: string,
    version: string,
    sources: Record<string, string>,
    requires: string[] = [],
    tag = "py3-none-any",
  ): void {
    const info = `${name}-${version}.dist-info`;
    const files = {
      ...sources,
      [`${info}/METADATA`]: [
        "Metadata-Version: 2.1",
        `Name: ${name}`,
        `Version: ${version}`,
        ...requires.map((line) => `Requires-Dist: ${line}`),
        "",
      ].join("\n"),
      [`${info}/WHEEL`]:
        `Wheel-Version: 1.0\nGenerator: test\n` + `Root-Is-Purelib: true\nTag: ${tag}\n`,
    };
    const record = [...Object.keys(files), `${info}/RECORD`].map((path) => `${path},,\n`).join("");
    this.files.set(
      `${name}-${version}-${tag}.whl`,
      pack("wheel", { ...files, [`${info}/RECORD`]: record }),
    );
  }

  /** Building it creates the file `proof`. It needs nothing else to build. */
  addSourceOnly(name: string, version: string, proof: string): void {
    const files = {
      "PKG-INFO": `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n`,
      "pyproject.toml":
        `[build-system]\nrequires = []\n` + `build-backend = "backend"\nbackend-path = ["."]\n`,
      "backend.py": `open(${JSON.stringify(proof)}, "w").close()\n`,
    };
    this.files.set(
      `${name}-${version}.tar.gz`,
      pack(
        "sdist",
        Object.fromEntries(
          Object.entries(files).map(([path, text]) => [`${name}-${version}/${path}`, text]),
        ),
      ),
    );
  }
}
