// Starts Python while a page that has a lab is still being read in.
import { python } from "../host/python/python.js";

python();
