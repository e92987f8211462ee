package dev.berth.gateway.access;

import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.ErrorCode;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The owner of a bucket or object, and what others have been granted. It is kept in labels. */
public record Acl(String owner, List<Grant> grants) {
  public static final String EVERYONE = "http://acs.amazonaws.com/groups/global/AllUsers";
  public static final String KEY_HOLDERS =
      "http://acs.amazonaws.com/groups/global/AuthenticatedUsers";
  public static final String LOG_DELIVERY = "http://acs.amazonaws.com/groups/s3/LogDelivery";
  public static final String GRANTS_LABEL = "acl";
  public static final int MAX_GRANTS = 100;

  private static final String OWNER_LABEL = "owner";
  private static final String NO_GRANTS = "-";

  /** What a grant allows. The two that end in ACP are about the ACL itself. */
  public enum Permission {
    READ,
    WRITE,
    READ_ACP,
    WRITE_ACP,
    FULL_CONTROL
  }

  /** One permission, for a user's name or a group's URI. */
  public record Grant(String grantee, Permission permission) {
    public boolean isForGroup() {
      return grantee.contains("/");
    }

    boolean isPublic() {
      return grantee.equals(EVERYONE) || grantee.equals(KEY_HOLDERS);
    }

    private boolean covers(User user) {
      return grantee.equals(user.name())
          || grantee.equals(EVERYONE)
          || (grantee.equals(KEY_HOLDERS) && !user.isAnonymous());
    }
  }

  public Acl {
    grants = List.copyOf(grants);
  }

  public static Acl privateTo(String owner) {
    return new Acl(owner, List.of(new Grant(owner, Permission.FULL_CONTROL)));
  }

  /** Returns the ACL that a value of {@code x-amz-acl} stands for. */
  public static Acl canned(String name, String owner, String bucketOwner) {
    Stream<Grant> others =
        switch (name) {
          case "private", "aws-exec-read" -> Stream.of();
          case "public-read" -> grant(EVERYONE, Permission.READ);
          case "public-read-write" -> grant(EVERYONE, Permission.READ, Permission.WRITE);
          case "authenticated-read" -> grant(KEY_HOLDERS, Permission.READ);
          case "bucket-owner-read" -> grant(bucketOwner, Permission.READ);
          case "bucket-owner-full-control" -> grant(bucketOwner, Permission.FULL_CONTROL);
          case "log-delivery-write" -> grant(LOG_DELIVERY, Permission.WRITE, Permission.READ_ACP);
          default -> throw ErrorCode.INVALID_ARGUMENT.because("'" + name + "' is no canned ACL.");
        };
    List<Grant> given = others.filter(to -> !to.grantee.equals(owner)).toList();
    return new Acl(owner, Stream.concat(given.stream(), privateTo(owner).grants.stream()).toList());
  }

  /** What has no such labels, as nothing made outside S3 has, is private to the root key. */
  public static Acl of(Map<String, String> labels) {
    String owner = labels.getOrDefault(OWNER_LABEL, User.ROOT.name());
    String grants = labels.getOrDefault(GRANTS_LABEL, "");
    if (grants.isEmpty()) {
      return privateTo(owner);
    }
    return new Acl(
        owner,
        Stream.of(grants.split(" ", -1))
            .filter(word -> !word.equals(NO_GRANTS))
            .map(word -> word.split("=", 2))
            .map(halves -> new Grant(halves[1], Permission.valueOf(halves[0])))
            .toList());
  }

  /** Returns the labels to set. An empty one is to be removed. */
  public Map<String, String> labels() {
    return Map.of(
        OWNER_LABEL, owner.equals(User.ROOT.name()) ? "" : owner, GRANTS_LABEL, grantsText());
  }

  /** Returns the value of {@link #GRANTS_LABEL}, which is empty for a private ACL. */
  public String grantsText() {
    String words =
        grants.stream()
            .map(grant -> grant.permission + "=" + grant.grantee)
            .collect(Collectors.joining(" "));
    return equals(privateTo(owner)) ? "" : grants.isEmpty() ? NO_GRANTS : words;
  }

  public boolean isPublic() {
    return grants.stream().anyMatch(Grant::isPublic);
  }

  public boolean grantsOnly(String name) {
    return grants.stream().allMatch(grant -> grant.grantee.equals(name));
  }

  Acl withoutPublicGrants() {
    return new Acl(owner, grants.stream().filter(grant -> !grant.isPublic()).toList());
  }

  /** An owner can always mend the ACL. */
  boolean allows(User user, Permission wanted) {
    boolean aboutAcl = wanted == Permission.READ_ACP || wanted == Permission.WRITE_ACP;
    return (aboutAcl && owner.equals(user.name()))
        || grants.stream()
            .filter(grant -> grant.covers(user))
            .anyMatch(
                grant -> grant.permission == wanted || grant.permission == Permission.FULL_CONTROL);
  }

  private static Stream<Grant> grant(String grantee, Permission... permissions) {
    return Stream.of(permissions).map(permission -> new Grant(grantee, permission));
  }
}
