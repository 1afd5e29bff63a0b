import type { FastifySchema } from "fastify";

export type Tag = "emails" | "messages" | "suppressions";

/** A route's options: its schema, named for the document. That is hidden so that a host's own @fastify/swagger passes over it. */
export function operation<Schemas extends FastifySchema>(
  tag: Tag,
  operationId: string,
  summary: string,
  schemas: Schemas,
): { schema: Schemas } {
  return { schema: { ...schemas, tags: [tag], operationId, summary, hide: true } };
}
