package dev.berth.gateway.access;

import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The four switches of a public-access block. */
public enum PublicBlock {
  BLOCK_ACLS("BlockPublicAcls"),
  IGNORE_ACLS("IgnorePublicAcls"),
  BLOCK_POLICY("BlockPublicPolicy"),
  RESTRICT_BUCKETS("RestrictPublicBuckets");

  private final String s3Name;

  PublicBlock(String s3Name) {
    this.s3Name = s3Name;
  }

  public String s3Name() {
    return s3Name;
  }

  /** Returns a label's value, which is not empty even if all switches are off. */
  public static String encode(Predicate<PublicBlock> isOn) {
    return Stream.of(values())
        .map(each -> each.s3Name + "=" + isOn.test(each))
        .collect(Collectors.joining(" "));
  }

  boolean isOnIn(String encoded) {
    return encoded.contains(s3Name + "=true");
  }
}
