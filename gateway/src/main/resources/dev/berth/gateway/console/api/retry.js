// Tries again after a failure that may pass.
import { pause } from "../ui/timing.js";

const PAUSE_MILLIS = [1000, 4000, 15000];

/** No reply, a failure of the store or of a proxy, or a server that is busy. */
const PASSING = [0, 500, 502, 503, 504];

/** The request must be safe to repeat, and must fail if the signal has ended. */
export async function retrying(request, signal, statuses = PASSING) {
  for (const millis of PAUSE_MILLIS) {
    try {
      return await request();
    } catch (error) {
      if (!statuses.includes(error.status)) throw error;
    }
    await pause(millis, signal);
  }
  return request();
}
