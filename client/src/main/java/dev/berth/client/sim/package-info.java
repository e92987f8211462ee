/** Whole clusters of the real code inside one seeded test. */
@NullMarked
package dev.berth.client.sim;

import org.jspecify.annotations.NullMarked;
