/**
 * {@code berth bench}. A workload runs its phases on a {@code Crew} of threads, in a {@code Site},
 * and gives each phase's {@code Figures} to the {@code Bench}.
 */
@NullMarked
package dev.berth.cli.bench;

import org.jspecify.annotations.NullMarked;
