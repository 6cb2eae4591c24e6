// The tests run in one process, so that they share a browser.

import "./checking.test";
import "./running.test";
import "./links.test";
import "./page.test";
