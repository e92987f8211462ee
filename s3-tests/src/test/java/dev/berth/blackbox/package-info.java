/**
 * Tests of the built program from outside, and their harness. {@link dev.berth.blackbox.Program}
 * runs Berth or any client, {@link dev.berth.blackbox.CephBucket} is a real store, and {@link
 * dev.berth.blackbox.S3Tap} counts the requests to it. No class of Berth's is on the class path.
 */
@NullMarked
package dev.berth.blackbox;

import org.jspecify.annotations.NullMarked;
