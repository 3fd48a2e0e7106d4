/** Registration through Probot's wizard, with safer defaults than its own. */
import { chmodSync, existsSync } from "node:fs";
import { run } from "probot";
import type { Variables } from "./config.js";
import { untilSignalled } from "./lifetime.js";

export async function runWizard(variables: Variables): Promise<void> {
  if (!existsSync("app.yml"))
    throw new Error(
      "APP_ID and PRIVATE_KEY are not set. " +
        "To register an App, start in the folder that holds app.yml: see docs/registering.md.",
    );
  const publicUrl = variables.TYPEGATE_PUBLIC_URL?.replace(/\/+$/, "");
  if (publicUrl !== undefined && !/^https?:\/\/[^/]/.test(publicUrl))
    throw new Error("TYPEGATE_PUBLIC_URL must be an http or https URL.");

  // The wizard writes the private key into .env.
  process.umask(0o077);
  if (existsSync(".env")) chmodSync(".env", 0o600);
  // Webhooks go through a third party only if the operator names one.
  process.env.NO_SMEE_SETUP = "true";

  const signalled = untilSignalled();
  const server = await run(() => undefined, { env: { ...variables, REDIS_URL: undefined } });
  // Probot has let .env override the environment by now, and reads these on each request.
  Object.assign(process.env, variables);
  if (publicUrl && !variables.WEBHOOK_PROXY_URL)
    // This is where the manifest takes its hook URL from. No proxy starts this late.
    process.env.WEBHOOK_PROXY_URL = publicUrl + (variables.WEBHOOK_PATH ?? "/api/github/webhooks");
  if (!process.env.WEBHOOK_PROXY_URL)
    console.warn(
      "GitHub refuses a webhook URL that it cannot reach. " +
        "Set TYPEGATE_PUBLIC_URL or WEBHOOK_PROXY_URL first, " +
        "or open the wizard at this server's public address.",
    );
  await signalled;
  await server.stop();
}
