/** The variables of `serve` and `worker`. Every mistake is named at start, all at once. */
import { createPrivateKey } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { parseEnv } from "node:util";
import { getPrivateKey } from "@probot/get-private-key";
import { z } from "zod";
import { PROXY_VARIABLES } from "../system/child-variables.js";

export type Variables = Readonly<Record<string, string | undefined>>;

const whole = (min: number, max: number): z.ZodType<number> => {
  const error = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number({ error }).int({ error }).min(min, { error }).max(max, { error });
};
const seconds = (fallback: number): z.ZodType<number> => {
  const error = "must be a number of seconds, above 0 and at most 86400";
  return z.coerce.number({ error }).positive({ error }).max(86_400, { error }).default(fallback);
};
const oneOf = <const T extends readonly string[]>(values: T): z.ZodType<T[number]> =>
  z.enum(values, { error: `must be one of ${values.join(", ")}` });
const webUrl = z.url({ protocol: /^https?$/, error: "must be an http or https URL" });

const schema = z.object({
  APP_ID: z.string({ error: "is not set" }).regex(/^[1-9]\d*$/, "must be the App's numeric id"),
  WEBHOOK_SECRET: z.string().optional(),
  WEBHOOK_PATH: z.string().startsWith("/", "must start with /").default("/api/github/webhooks"),
  WEBHOOK_PROXY_URL: webUrl.optional(),
  HOST: z.string().default("localhost"),
  PORT: whole(1, 65_535).default(3000),
  GHE_HOST: z
    .string()
    .refine(
      (host) => !/[/@\s]/.test(host) && URL.canParse(`https://${host}`),
      "must be a host name, without a scheme or path",
    )
    .optional(),
  GHE_PROTOCOL: oneOf(["https", "http"]).default("https"),
  LOG_LEVEL: oneOf(["trace", "debug", "info", "warn", "error", "fatal", "silent"]).default("info"),
  LOG_FORMAT: oneOf(["json", "pretty"]).optional(),
  REDIS_URL: z.url({ protocol: /^rediss?$/, error: "must be a redis or rediss URL" }).optional(),
  TYPEGATE_PUBLIC_URL: webUrl.optional(),
  TYPEGATE_DATA_DIR: z.string().default(".typegate-data"),
  TYPEGATE_ALLOWED_ACCOUNTS: z
    .string()
    .regex(/^\s*[\w-]+(\s*,\s*[\w-]+)*\s*$/, "must be account names, separated by commas")
    .optional(),
  TYPEGATE_INDEX_URL: z
    .string()
    .refine(
      (url) => url === "none" || webUrl.safeParse(url).success,
      'must be an http or https URL, or "none"',
    )
    .optional(),
  TYPEGATE_INSTALLER: oneOf(["uv", "pip"]).optional(),
  TYPEGATE_CONCURRENCY: whole(1, 256).default(availableParallelism()),
  TYPEGATE_WORKER_PORT: whole(1, 65_535).optional(),
  TYPEGATE_JOB_SECONDS: seconds(900),
  TYPEGATE_JOB_MEMORY_MB: whole(64, 1_000_000).default(4096),
  TYPEGATE_MAX_DOWNLOAD_MB: whole(1, 1_000_000).default(2048),
  TYPEGATE_MAX_FILES: whole(1, 5_000_000).default(500_000),
  TYPEGATE_CACHE_MB: whole(1, 100_000_000).default(20_480),
  TYPEGATE_WRITES_PER_MINUTE: whole(1, 1_000_000).default(80),
  TYPEGATE_RETRY_SECONDS: seconds(1),
  TYPEGATE_TAKEOVER_SECONDS: seconds(30),
  TYPEGATE_DRAIN_SECONDS: seconds(25),
  TYPEGATE_REDELIVERY_SECONDS: seconds(300),
  TYPEGATE_SWEEP_SECONDS: seconds(60),
});

export const VARIABLE_NAMES: readonly string[] = [
  ...Object.keys(schema.shape),
  "PRIVATE_KEY",
  "PRIVATE_KEY_PATH",
];

export type Config = Readonly<z.infer<typeof schema>> & {
  readonly privateKey: string;
  readonly apiUrl: string;
  /** The only origin to which git sends a token. */
  readonly gitOrigin: string;
  /** Variables that look like ours and are not: probably misspelt. */
  readonly unknown: readonly string[];
};

/** `.env`, overridden by the environment. An empty value is unset, as in `.env.example`. */
export function loadVariables(): Variables {
  const file = existsSync(".env") ? parseEnv(readFileSync(".env", "utf8")) : {};
  // The API's client, git and the installer all look for these in the environment.
  for (const name of PROXY_VARIABLES)
    if (file[name] && !process.env[name.toUpperCase()] && !process.env[name.toLowerCase()])
      process.env[name] = file[name];
  const entries = [...Object.entries(file), ...Object.entries(process.env)];
  return Object.fromEntries(entries.filter(([, value]) => value));
}

export function hasCredentials(variables: Variables): boolean {
  return ["APP_ID", "PRIVATE_KEY", "PRIVATE_KEY_PATH"].some((name) => variables[name]);
}

export function readConfig(variables: Variables, role: "serve" | "worker"): Config {
  const parsed = schema.safeParse(variables);
  const problems =
    parsed.error?.issues.map((issue) => `${String(issue.path[0])} ${issue.message}`) ?? [];
  const privateKey = readPrivateKey(variables, problems);
  if (role === "serve" && !variables.WEBHOOK_SECRET)
    problems.push("WEBHOOK_SECRET is not set: without it anyone could send webhooks");
  if (role === "worker" && !variables.REDIS_URL)
    problems.push(
      "REDIS_URL is not set: a worker takes its jobs from Redis " +
        "(without it, `typegate serve` does the work)",
    );
  if (!parsed.success || problems.length > 0)
    throw new Error(
      ["Cannot start. See .env.example for these variables:", ...new Set(problems)].join("\n  "),
    );

  const { GHE_HOST, GHE_PROTOCOL, TYPEGATE_DATA_DIR } = parsed.data;
  return {
    ...parsed.data,
    TYPEGATE_DATA_DIR: resolve(TYPEGATE_DATA_DIR),
    privateKey,
    ...addressesOf(
      GHE_HOST ? new URL(`${GHE_PROTOCOL}://${GHE_HOST}`) : new URL("https://github.com"),
    ),
    unknown: Object.keys(variables).filter(
      (name) => name.startsWith("TYPEGATE_") && !VARIABLE_NAMES.includes(name),
    ),
  };
}

/** GitHub's own hosts have their API on a subdomain, and an Enterprise Server under a path. */
function addressesOf({
  protocol,
  host,
  hostname,
  origin,
}: URL): Pick<Config, "apiUrl" | "gitOrigin"> {
  if (!/^(api\.)?(github\.com|[^.]+\.ghe\.com)$/.test(hostname))
    return { apiUrl: `${origin}/api/v3`, gitOrigin: origin };
  const site = host.replace(/^api\.(?!ghe\.com)/, "");
  return { apiUrl: `${protocol}//api.${site}`, gitOrigin: `${protocol}//${site}` };
}

function readPrivateKey(variables: Variables, problems: string[]): string {
  const { PRIVATE_KEY, PRIVATE_KEY_PATH } = variables;
  try {
    const key = getPrivateKey({ env: { PRIVATE_KEY, PRIVATE_KEY_PATH } });
    if (key) return createPrivateKey(key).export({ type: "pkcs8", format: "pem" }).toString();
    problems.push("PRIVATE_KEY is not set, nor is PRIVATE_KEY_PATH");
  } catch {
    // The library's own message could quote the key.
    problems.push(
      PRIVATE_KEY
        ? "PRIVATE_KEY is not a PEM private key, plain or in base64"
        : "PRIVATE_KEY_PATH does not name a readable PEM private key",
    );
  }
  return "";
}
