export { emailAdmin, type EmailAdminOptions } from "./admin/index.js";
export {
  emailApi,
  type ActionPage,
  type EmailApiOptions,
  type PageBrand,
  type ShownActionPage,
  type TenantApiKey,
} from "./api/index.js";
