/**
 * What an operator sees of a running node: metrics, readiness and a record of each request. {@link
 * dev.berth.gateway.monitor.Monitor} is the way in. No other package knows of Micrometer.
 */
@NullMarked
package dev.berth.gateway.monitor;

import org.jspecify.annotations.NullMarked;
