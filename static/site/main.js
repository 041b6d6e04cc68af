// What every page of the site runs, once.
import { startNavigation } from "./navigation.js";
import { startOffline } from "./offline.js";

startOffline();
startNavigation();
