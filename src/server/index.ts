export { emailAdmin, type EmailAdminOptions } from "./admin/index.js";
export type { TenantApiKey } from "./api/api-keys.js";
export { emailApi } from "./api/index.js";
export type { EmailApiOptions } from "./api/options.js";
export type { ActionPage, PageBrand, ShownActionPage } from "./api/reader/types.js";
