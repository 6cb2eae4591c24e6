import type { Workspace } from "./protocol";

/** An Example is an item of the page's menu. The build reads them from the repository. */
export interface Example {
  group: string;
  title: string;
  workspace: Workspace;
}
