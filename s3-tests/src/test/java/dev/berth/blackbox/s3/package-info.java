/** {@code berth serve} as real S3 clients meet it. */
@NullMarked
package dev.berth.blackbox.s3;

import org.jspecify.annotations.NullMarked;
