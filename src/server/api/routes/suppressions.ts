import { z } from "zod";
import type { SuppressionList } from "../../../outbox/types.js";
import { operation } from "../openapi/operation.js";
import { Problem } from "../problem.js";
import { RemovalQuery, SuppressionBody, SuppressionQuery } from "../schemas/requests.js";
import { NoContent, Suppression, SuppressionPage } from "../schemas/responses.js";
import type { ZodScope } from "../validation.js";

export function addSuppressionRoutes(scope: ZodScope, suppressions: SuppressionList): void {
  scope.get(
    "/suppressions",
    operation("suppressions", "listSuppressions", "List suppressed addresses", {
      querystring: SuppressionQuery,
      response: { 200: SuppressionPage },
    }),
    ({ query }) => suppressions.list(query),
  );

  scope.post(
    "/suppressions",
    operation("suppressions", "addSuppression", "Stop mail to an address", {
      body: SuppressionBody,
      response: { 200: Suppression },
    }),
    ({ body }) => suppressions.add(body),
  );

  scope.delete(
    "/suppressions/:address",
    operation("suppressions", "removeSuppression", "Allow mail to an address again", {
      params: z.object({ address: z.string() }),
      querystring: RemovalQuery,
      response: { 204: NoContent },
    }),
    async ({ params: { address }, query: { category, tenant } }, reply) => {
      if (await suppressions.remove({ address, category, tenant })) return reply.code(204).send();
      const missing = category
        ? "for this category"
        : "for all mail. To remove an unsubscribe, add ?category=";
      throw new Problem(404, "not_found", `The address has no suppression ${missing}.`);
    },
  );
}
