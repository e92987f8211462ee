/**
 * Processes and a store that misbehave on demand, on a {@link
 * dev.berth.prt.runtime.SeededScheduler}.
 */
@NullMarked
package dev.berth.prt.sim;

import org.jspecify.annotations.NullMarked;
