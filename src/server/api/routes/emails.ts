import type { EmailApp } from "../../../app/email-app.js";
import { toJsonEmail } from "../../../core/message-forms.js";
import type { Metrics } from "../metrics.js";
import { operation } from "../openapi/operation.js";
import { IdParameter, RenderBody } from "../schemas/requests.js";
import { EmailList, FilledOutEmail } from "../schemas/responses.js";
import type { ZodScope } from "../validation.js";

export function addEmailRoutes(scope: ZodScope, app: EmailApp, metrics: Metrics): void {
  scope.get(
    "/emails",
    operation("emails", "listEmails", "List the emails", { response: { 200: EmailList } }),
    () => ({
      emails: app
        .emails()
        .map((email) => ({ id: email.id, category: email.category, schema: email.jsonSchema() })),
    }),
  );

  scope.post(
    "/emails/:id/render",
    operation("emails", "renderEmail", "Render without sending", {
      params: IdParameter,
      body: RenderBody,
      response: { 200: FilledOutEmail },
    }),
    async (request) => {
      const email = app.email(request.params.id);
      const { payload, tenant, locale, timeZone, to } = request.body;
      const envelope = to === undefined ? undefined : { to };
      const recordTime = metrics.startRender(email.id);
      const rendered = await email.render(email.fromJson(payload, { timeZone }), {
        tenant,
        locale,
        timeZone,
        envelope,
        request,
      });
      recordTime();
      return toJsonEmail(rendered);
    },
  );
}
