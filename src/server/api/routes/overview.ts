import { z } from "zod";
import type { Outbox } from "../../../outbox/types.js";
import { operation } from "../openapi/operation.js";
import { named, noted } from "../schemas/documentation.js";
import { TenantQuery } from "../schemas/requests.js";
import type { ZodScope } from "../validation.js";

const OverviewQuery = TenantQuery.extend({
  periodMs: noted(
    "The length of one period. Default: an hour.",
    z.coerce.number().int().min(1000).optional(),
  ),
  periods: noted(
    "Default: 24. The last is the present one.",
    z.coerce.number().int().min(1).max(400).optional(),
  ),
});

const Outcomes = named(
  "Outcomes",
  "What became of some messages. Those that bounced, drew a complaint or were dropped are among the sent.",
  z.object({
    sent: z.int(),
    bounced: z.int(),
    complained: z.int(),
    dropped: z.int(),
    failed: z.int(),
    unknown: z.int(),
  }),
);

const EmailOverview = z.object({
  emailId: z.string(),
  total: Outcomes,
  periods: noted("The oldest first.", z.array(Outcomes)),
  waiting: noted("Queued messages that are due or have been tried.", z.int()),
  waitingSince: noted("When the oldest of them was first tried, or else became due.", z.date().optional()),
});

const Pause = z.object({
  tenant: noted("The tenant whose provider it is. Absent for the app's own.", z.string().optional()),
  provider: z.string(),
  cause: noted(
    "`account` when the provider refuses the account, `outage` when it seems to be down.",
    z.string(),
  ),
  reason: z.string(),
  since: z.date(),
  nextProbeAt: z.date(),
});

const Overview = named(
  "Overview",
  "How each email has fared, and the accounts through which nothing is being sent.",
  z.object({ since: z.date(), periodMs: z.int(), emails: z.array(EmailOverview), pauses: z.array(Pause) }),
);

export function addOverviewRoute(scope: ZodScope, outbox: Outbox): void {
  scope.get(
    "/overview",
    operation("messages", "getOverview", "Count each email's outcomes, and list any pauses", {
      querystring: OverviewQuery,
      response: { 200: Overview },
    }),
    async ({ query }) =>
      Overview.parse({
        ...(await outbox.overview(query)),
        pauses: await outbox.pauses({ tenant: query.tenant }),
      }),
  );
}
