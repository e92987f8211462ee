/** Lifecycle rules, and the background work that expires objects, versions and uploads by them. */
@NullMarked
package dev.berth.gateway.lifecycle;

import org.jspecify.annotations.NullMarked;
