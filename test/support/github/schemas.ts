/** The request bodies that GitHub accepts. One bad part rejects the whole request. */
import { z } from "zod";

const bytes = (limit: number): z.ZodString =>
  z.string().refine((text) => Buffer.byteLength(text) <= limit, `Only ${limit} bytes are allowed`);
const position = z.int().positive();

const annotation = z
  .strictObject({
    path: z.string().min(1),
    start_line: position,
    end_line: position,
    start_column: position.optional(),
    end_column: position.optional(),
    annotation_level: z.enum(["notice", "warning", "failure"]),
    title: z.string().max(255).optional(),
    message: bytes(65_536).min(1),
    raw_details: bytes(65_536).optional(),
  })
  .refine((a) => a.start_line <= a.end_line, "end_line is before start_line")
  .refine(
    (a) => a.start_line === a.end_line || (a.start_column ?? a.end_column) === undefined,
    "Columns are allowed only on a single line",
  );

const runFields = {
  name: z.string().min(1).optional(),
  external_id: z.string().max(255).optional(),
  details_url: z.url().optional(),
  status: z.enum(["queued", "in_progress", "completed"]).optional(),
  conclusion: z
    .enum(["action_required", "cancelled", "failure", "neutral", "success", "skipped", "timed_out"])
    .optional(),
  started_at: z.iso.datetime().optional(),
  completed_at: z.iso.datetime().optional(),
  output: z
    .strictObject({
      title: z.string().min(1),
      summary: bytes(65_535),
      text: bytes(65_535).optional(),
      annotations: z.array(annotation).max(50).optional(),
    })
    .optional(),
};
const isConcluded = (run: {
  status?: string | undefined;
  completed_at?: string | undefined;
  conclusion?: string | undefined;
}): boolean =>
  run.conclusion !== undefined || (run.status !== "completed" && run.completed_at === undefined);

export const runUpdate = z
  .strictObject(runFields)
  .refine(isConcluded, "A completed run needs a conclusion");
export const runCreation = z
  .strictObject({ ...runFields, name: z.string().min(1), head_sha: z.string() })
  .refine(isConcluded, "A completed run needs a conclusion");

export const tokenRequest = z.object({
  repository_ids: z.array(z.int()).optional(),
  permissions: z.record(z.string(), z.string()).optional(),
});

export const commentUpdate = z.strictObject({ body: z.string().min(1).max(65_536) });
export const reviewCreation = z.strictObject({
  commit_id: z.string(),
  event: z.enum(["APPROVE", "REQUEST_CHANGES", "COMMENT"]),
  body: z.string().min(1).max(65_536),
  comments: z.array(
    commentUpdate.extend({ path: z.string(), line: position, side: z.literal("RIGHT") }),
  ),
});
