/** git's smart HTTP protocol, read-only, in front of the real `git upload-pack`. */
import { spawn } from "node:child_process";
import type { IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { GIT_ENV } from "./repository.js";
import { authorize, HttpError, type State } from "./state.js";

const packet = (text: string): Buffer =>
  Buffer.from((text.length + 4).toString(16).padStart(4, "0") + text);

export async function answerGit(
  state: State,
  request: IncomingMessage,
  url: URL,
  raw: Buffer,
): Promise<{ type: string; body: Buffer }> {
  const [, owner, name, service] =
    /^\/([^/]+)\/([^/]+)\.git\/(info\/refs|git-upload-pack)$/.exec(url.pathname) ?? [];
  if (!owner || !name) throw new HttpError(404, "Not Found");
  const credentials = Buffer.from(
    /^Basic (.*)/i.exec(request.headers.authorization ?? "")?.[1] ?? "",
    "base64",
  ).toString();
  const repository = authorize(
    state,
    /^x-access-token:(.*)/.exec(credentials)?.[1],
    owner,
    name,
    "contents",
    "read",
  );

  if (repository.movedTo)
    throw new HttpError(301, "Moved Permanently", {
      location: `${repository.movedTo}/${service}${url.search}`,
    });

  const isAdvertisement = service === "info/refs";
  if (isAdvertisement && url.searchParams.get("service") !== "git-upload-pack")
    throw new HttpError(403, "Only fetching is allowed");
  const type = `application/x-git-upload-pack-${isAdvertisement ? "advertisement" : "result"}`;
  const input = request.headers["content-encoding"] === "gzip" ? gunzipSync(raw) : raw;
  const withheld = [...repository.withheld].find((sha) => input.includes(`want ${sha}`));
  if (withheld) return { type, body: packet(`ERR upload-pack: not our ref ${withheld}`) };

  const protocol = String(request.headers["git-protocol"] ?? "");
  const settings = [
    "-c",
    "uploadpack.allowFilter=true",
    "-c",
    "uploadpack.allowAnySHA1InWant=true",
    "-c",
    "uploadpack.hideRefs=refs/loose",
  ];
  const git = spawn(
    "git",
    [
      ...settings,
      "upload-pack",
      "--stateless-rpc",
      ...(isAdvertisement ? ["--advertise-refs"] : []),
      repository.directory,
    ],
    { env: { ...GIT_ENV, GIT_PROTOCOL: protocol }, stdio: ["pipe", "pipe", "ignore"] },
  );
  git.stdin.on("error", () => undefined).end(input);
  const preamble =
    isAdvertisement && !protocol.includes("version=2")
      ? [packet("# service=git-upload-pack\n"), Buffer.from("0000")]
      : [];
  return { type, body: Buffer.concat([...preamble, await buffer(git.stdout)]) };
}
