/**
 * Time, randomness and threads, behind one interface so that a seeded test can replace them, and
 * the few concurrency tools that the core is built from.
 */
@NullMarked
package dev.berth.prt.runtime;

import org.jspecify.annotations.NullMarked;
