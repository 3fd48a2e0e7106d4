/** The part of GitHub's REST API that an App with check runs uses. */
import { createVerify, randomBytes } from "node:crypto";
import type { z } from "zod";
import type { HostedRepository, Pull } from "./repository.js";
import { commentUpdate, reviewCreation, runCreation, runUpdate, tokenRequest } from "./schemas.js";
import {
  APP_ID,
  APP_SLUG,
  authorize,
  HttpError,
  type Delivery,
  type State,
  type StoredRun,
} from "./state.js";

export interface Call {
  readonly method: string;
  readonly url: URL;
  readonly credential: string | undefined;
  readonly body: unknown;
}

export interface Reply {
  readonly status?: number;
  readonly json: unknown;
  readonly headers?: Record<string, string>;
}

type Routes<Scope> = Record<string, (scope: Scope, call: Call, id: string) => Reply>;
interface InRepository {
  readonly state: State;
  readonly repository: HostedRepository;
}

const BOT = { login: `${APP_SLUG}[bot]` };

function parse<T>(schema: z.ZodType<T>, body: unknown): T {
  const { data, error } = schema.safeParse(body ?? {});
  if (error) {
    const issues = error.issues.map(({ path, message }) => `${path.join(".")}: ${message}`);
    throw new HttpError(422, `Invalid request. ${issues.join("; ")}`);
  }
  return data;
}

function found<T>(value: T | undefined): T {
  if (value === undefined) throw new HttpError(404, "Not Found");
  return value;
}

function page<T>(
  { url }: Call,
  items: readonly T[],
  wrap: (items: T[]) => unknown = (some) => some,
  parameter = "page",
): Reply {
  const size = Math.min(Number(url.searchParams.get("per_page") ?? 30), 100);
  const number = Number(url.searchParams.get(parameter) ?? 1);
  const next = new URL(url);
  next.searchParams.set(parameter, `${number + 1}`);
  return {
    json: wrap(items.slice((number - 1) * size, number * size)),
    headers: number * size < items.length ? { link: `<${next.href}>; rel="next"` } : {},
  };
}

export function runJson({
  id,
  head_sha,
  name,
  external_id,
  status,
  conclusion,
  title,
  summary,
  annotations,
}: StoredRun): object {
  return {
    id,
    head_sha,
    name,
    external_id,
    status,
    conclusion,
    app: { id: APP_ID },
    output: { title, summary, annotations_count: annotations.length },
  };
}

function apply(
  run: StoredRun,
  { name, external_id, status, conclusion, output }: z.infer<typeof runUpdate>,
): void {
  run.name = name ?? run.name;
  run.external_id = external_id ?? run.external_id;
  run.status = conclusion ? "completed" : (status ?? run.status);
  run.conclusion = conclusion ?? run.conclusion;
  if (conclusion) run.completedAt = performance.now();
  if (output) Object.assign(run, { title: output.title, summary: output.summary });
  // Annotations are appended, and nothing deletes them.
  run.annotations.push(...(output?.annotations ?? []));
}

function known({ repository }: InRepository, sha: string): void {
  if (!repository.commits.has(sha)) throw new HttpError(422, `No commit found for SHA: ${sha}`);
}
const isVisibleIn = (repository: HostedRepository, run: StoredRun): boolean =>
  run.repositoryId === repository.id && run.visibleAt <= Date.now();
const runOf = ({ state, repository }: InRepository, id: string): StoredRun =>
  found(state.runs.find((run) => run.id === Number(id) && isVisibleIn(repository, run)));
const pullOf = ({ repository }: InRepository, number: string): Pull =>
  found(repository.stale.get(Number(number)) ?? repository.pulls.get(Number(number)));

const APP_ROUTES: Routes<State> = {
  "GET /app": () => ({ json: { id: APP_ID, slug: APP_SLUG } }),
  "POST /app/installations/*/access_tokens": (state, call, id) => {
    const installation = Number(id);
    const granted = found(state.installations.get(installation));
    const { repository_ids: repositoryIds, permissions = granted } = parse(tokenRequest, call.body);
    if (
      repositoryIds?.some(
        (wanted) =>
          !state.repositories.some((one) => one.id === wanted && one.installation === installation),
      )
    )
      throw new HttpError(
        422,
        "There is at least one repository that is not accessible to the parent installation.",
      );
    if (
      Object.entries(permissions).some(
        ([name, level]) => granted[name] !== "write" && granted[name] !== level,
      )
    )
      throw new HttpError(422, "The permissions requested are not granted to this installation.");
    const token = `ghs_${randomBytes(30).toString("hex")}`;
    const expiresAt = Date.now() + 3_600_000;
    const quirk = state.quirks.tokenLag?.();
    const lag = quirk && { status: quirk.status, until: Date.now() + quirk.ms };
    state.tokens.set(token, { installation, repositoryIds, permissions, expiresAt, lag });
    return {
      status: 201,
      json: {
        token,
        expires_at: new Date(state.now() + 3_600_000).toISOString(),
        permissions,
        repository_selection: "selected",
        repositories: repositoryIds?.map((one) => ({ id: one })),
      },
    };
  },
  "GET /app/hook/deliveries": (state, call) => {
    const wanted = call.url.searchParams.get("status");
    const isWanted = ({ status }: Delivery): boolean =>
      !wanted || wanted === (status >= 200 && status < 400 ? "success" : "failure");
    const listed = state.deliveries
      .filter(isWanted)
      .map(({ id, guid, event, payload, status, at }) => ({
        id,
        guid,
        event,
        action: payload.action,
        status_code: status,
        delivered_at: new Date(at).toISOString(),
      }));
    return page(call, listed.reverse(), undefined, "cursor");
  },
  "POST /app/hook/deliveries/*/attempts": (state, _, id) => {
    void state.deliver(found(state.deliveries.find((delivery) => `${delivery.id}` === id)));
    return { status: 202, json: {} };
  },
};

const REPOSITORY_ROUTES: Routes<InRepository> = {
  "POST /check-runs": (scope, call) => {
    const body = parse(runCreation, call.body);
    known(scope, body.head_sha);
    const run: StoredRun = {
      id: scope.state.nextId(),
      repositoryId: scope.repository.id,
      head_sha: body.head_sha,
      name: "",
      external_id: "",
      status: "queued",
      conclusion: null,
      title: null,
      summary: null,
      annotations: [],
      visibleAt: Date.now() + (scope.state.quirks.runLagMs?.() ?? 0),
    };
    apply(run, body);
    scope.state.runs.push(run);
    return { status: 201, json: runJson(run) };
  },
  "PATCH /check-runs/*": (scope, call, id) => {
    apply(runOf(scope, id), parse(runUpdate, call.body));
    return { json: runJson(runOf(scope, id)) };
  },
  "GET /check-runs/*/annotations": (scope, call, id) =>
    page(
      call,
      runOf(scope, id).annotations.map((one) => ({ start_column: null, end_column: null, ...one })),
    ),
  "GET /commits/*/check-runs": (scope, call, sha) => {
    known(scope, sha);
    const name = call.url.searchParams.get("check_name");
    const all = scope.state.runs
      .filter(
        (run) =>
          isVisibleIn(scope.repository, run) &&
          run.head_sha === sha &&
          (!name || run.name === name),
      )
      .reverse();
    const runs = call.url.searchParams.get("filter") === "all" ? all : all.slice(0, 1);
    return page(call, runs, (some) => ({
      total_count: runs.length,
      check_runs: some.map(runJson),
    }));
  },
  "GET ": ({ repository }) => ({ json: repository.json() }),
  "GET /languages": ({ repository }) => ({
    json: /\.py$/m.test(repository.git(["ls-tree", "-r", "main"])) ? { Python: 1 } : {},
  }),
  "GET /pulls": ({ repository }, call) =>
    page(
      call,
      [...repository.pulls.values()]
        .filter(({ state }) => state === "open")
        .map((pull) => repository.pullJson(pull)),
    ),
  "GET /pulls/*": (scope, _, number) => ({
    json: scope.repository.pullJson(pullOf(scope, number)),
  }),
  "GET /pulls/*/comments": ({ state, repository }, call, number) =>
    page(
      call,
      state.comments.filter(
        (one) => one.repositoryId === repository.id && one.pull === Number(number),
      ),
    ),
  "POST /pulls/*/reviews": (scope, call, number) => {
    const { state, repository } = scope;
    const pull = pullOf(scope, number);
    const { commit_id, comments } = parse(reviewCreation, call.body);
    known(scope, commit_id);
    const paths = [...new Set(comments.map(({ path }) => path))];
    const shown = new Map(
      paths.map((path) => [path, repository.shownLines(pull, commit_id, path)]),
    );
    if (!comments.every(({ path, line }) => shown.get(path)?.(line)))
      throw new HttpError(422, "Line could not be resolved");
    const id = state.nextId();
    for (const comment of comments)
      state.comments.push({
        ...comment,
        id: state.nextId(),
        repositoryId: repository.id,
        pull: pull.number,
        pull_request_review_id: id,
        original_commit_id: commit_id,
        user: BOT,
      });
    return { json: { id } };
  },
  "PATCH /pulls/comments/*": ({ state, repository }, call, id) => {
    const comment = found(
      state.comments.find((one) => one.id === Number(id) && one.repositoryId === repository.id),
    );
    return { json: Object.assign(comment, parse(commentUpdate, call.body)) };
  },
};

function dispatch<Scope>(routes: Routes<Scope>, scope: Scope, call: Call, path: string): Reply {
  for (const [pattern, handle] of Object.entries(routes)) {
    const match = new RegExp(`^${pattern.replace("*", "([0-9a-f]+)")}$`).exec(
      `${call.method} ${path}`,
    );
    if (match) return handle(scope, call, match[1] ?? "");
  }
  throw new HttpError(404, "Not Found");
}

function verifyAppToken(state: State, token = ""): void {
  const [header, claims = "", signature = ""] = token.split(".");
  if (
    !createVerify("RSA-SHA256")
      .update(`${header}.${claims}`)
      .verify(state.publicKey, signature, "base64url")
  )
    throw new HttpError(401, "A JSON web token could not be decoded");
  const { iss, iat, exp } = JSON.parse(Buffer.from(claims, "base64url").toString()) as {
    iss: unknown;
    iat: number;
    exp: number;
  };
  const now = state.now() / 1000;
  if (Number(iss) !== APP_ID || iat > now || exp < now || exp > now + 600)
    throw new HttpError(401, "The token's claims are not valid");
}

export function answerRest(state: State, call: Call, path: string): Reply {
  if (call.method === "POST" && /^\/app-manifests\/\w+\/conversions$/.test(path))
    return { status: 201, json: state.credentials };
  const [, owner, name, rest = ""] = /^\/repos\/([^/]+)\/([^/]+)(\/.*)?$/.exec(path) ?? [];
  if (!owner || !name) {
    verifyAppToken(state, call.credential);
    return dispatch(APP_ROUTES, state, call, path);
  }
  const repository = authorize(
    state,
    call.credential,
    owner,
    name,
    rest.startsWith("/pulls")
      ? "pull_requests"
      : /^(\/languages)?$/.test(rest)
        ? "metadata"
        : "checks",
    call.method === "GET" ? "read" : "write",
  );
  return dispatch(REPOSITORY_ROUTES, { state, repository }, call, rest);
}
