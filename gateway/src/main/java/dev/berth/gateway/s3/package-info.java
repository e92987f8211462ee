/**
 * The S3 protocol. {@link dev.berth.gateway.s3.Routes} lists the operations, which sit in small
 * classes by subject and only translate between HTTP and the {@code keys} and {@code uploads}
 * packages.
 */
@NullMarked
package dev.berth.gateway.s3;

import org.jspecify.annotations.NullMarked;
