/**
 * Snapshots, jobs and upkeep, while other nodes write. This package is the public API; those below
 * it are not. Every method waits, and acts as the superuser unless it takes credentials.
 */
@NullMarked
package dev.berth.maintenance;

import org.jspecify.annotations.NullMarked;
