package dev.berth.gateway.s3;

import dev.berth.gateway.access.Acl;
import dev.berth.gateway.access.Acl.Grant;
import dev.berth.gateway.access.Acl.Permission;
import dev.berth.gateway.access.BucketRules;
import dev.berth.gateway.access.PublicBlock;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Refusal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The three ways in which a request gives an ACL: canned, as grant headers, and as XML. */
final class AclInput {
  static final String HEADERS =
      Stream.of(Permission.values())
          .map(AclInput::header)
          .collect(Collectors.joining(" ", "x-amz-acl ", ""));

  private static final Set<String> GROUPS = Set.of(Acl.EVERYONE, Acl.KEY_HOLDERS, Acl.LOG_DELIVERY);
  private static final Pattern GRANTEE = Pattern.compile("(\\w+) *= *\"?([^\"]+)\"?");

  private final S3Call call;
  private @Nullable Set<String> names;

  AclInput(S3Call call) {
    this.call = call;
  }

  /** Returns the notes that give a new object its owner and ACL. */
  static Map<String, String> forNewObject(S3Call call) {
    BucketRules rules = call.rules();
    String owner = rules.ownerOfNew(call.user(), call.request().header("x-amz-acl"));
    Acl acl =
        new AclInput(call).fromHeaders(owner, rules.acl().owner()).orElse(Acl.privateTo(owner));
    // The writer would take the object to be private to them, and it would be the owner's.
    boolean keepsOwnerOut =
        call.request().header("x-amz-acl").equals(Optional.of("private"))
            && !rules.isOwner(call.user())
            && !call.user().isRoot();
    if (rules.aclsAreOff() && (keepsOwnerOut || !acl.grantsOnly(owner))) {
      throw aclsAreOff();
    }
    refuseIfBlocked(acl, rules);
    Map<String, String> notes = new HashMap<>(acl.labels());
    notes.values().removeIf(String::isEmpty);
    return notes;
  }

  /** Reads the ACL that is to replace one. Only the root key can name another owner. */
  Acl replacing(Acl old) {
    BucketRules rules = call.rules();
    byte[] body = call.call().payload().bytes(XmlInput.MAX_SETTING_BYTES);
    Optional<Acl> inHeaders = fromHeaders(old.owner(), rules.acl().owner());
    if (inHeaders.isPresent() == (body.length > 0)) {
      throw ErrorCode.INVALID_REQUEST.because("Give the ACL either in headers or as the body.");
    }
    Acl acl = inHeaders.orElseGet(() -> fromXml(XmlInput.parse(body, "AccessControlPolicy"), old));
    boolean handsOver = !acl.owner().equals(old.owner());
    if (handsOver && !(call.user().isRoot() && call.key().isEmpty())) {
      throw ErrorCode.ACCESS_DENIED.because("An ACL cannot change the owner.");
    }
    if (rules.aclsAreOff() && !(handsOver && acl.grantsOnly(acl.owner()))) {
      throw aclsAreOff();
    }
    refuseIfBlocked(acl, rules);
    return acl;
  }

  Optional<Acl> fromHeaders(String owner, String bucketOwner) {
    List<Grant> grants = new ArrayList<>();
    for (Permission permission : Permission.values()) {
      for (String item : call.request().header(header(permission)).orElse("").split(",", -1)) {
        Matcher grantee = GRANTEE.matcher(item.strip());
        if (grantee.matches()) {
          grants.add(new Grant(resolve(grantee.group(1), grantee.group(2)), permission));
        } else if (!item.isBlank()) {
          throw ErrorCode.INVALID_ARGUMENT.because("A grantee is id=, emailAddress= or uri=.");
        }
        checkCount(grants);
      }
    }
    Optional<String> canned = call.request().header("x-amz-acl").filter(name -> !name.isEmpty());
    if (grants.isEmpty()) {
      return canned.map(name -> Acl.canned(name, owner, bucketOwner));
    }
    if (canned.isPresent()) {
      throw ErrorCode.INVALID_REQUEST.because("Give either a canned ACL or grants, not both.");
    }
    return Optional.of(new Acl(owner, grants));
  }

  private Acl fromXml(XmlInput policy, Acl old) {
    String owner =
        policy.only(Set.of("Owner", "AccessControlList")).all("Owner").stream()
            .flatMap(element -> element.text("ID").stream())
            .findFirst()
            .filter(name -> !name.equals(old.owner()))
            .map(name -> resolve("id", name))
            .orElse(old.owner());
    List<XmlInput> grants =
        policy.children("AccessControlList", 1).get(0).only(Set.of("Grant")).all("Grant");
    checkCount(grants);
    return new Acl(owner, grants.stream().map(this::grant).toList());
  }

  private Grant grant(XmlInput grant) {
    XmlInput grantee = grant.children("Grantee", 1).get(0);
    String kind =
        Stream.of("ID", "EmailAddress", "URI")
            .filter(name -> grantee.text(name).isPresent())
            .findFirst()
            .orElseThrow(() -> malformed("A Grantee needs an ID, EmailAddress or URI."));
    String name = grant.requiredText("Permission");
    Permission permission =
        Stream.of(Permission.values())
            .filter(known -> known.name().equals(name))
            .findFirst()
            .orElseThrow(() -> malformed("'" + name + "' is no permission."));
    return new Grant(resolve(kind, grantee.requiredText(kind)), permission);
  }

  private String resolve(String kind, String value) {
    KeyRing keys = call.shared().keys();
    if (kind.equalsIgnoreCase("emailAddress")) {
      return keys.nameOf(value)
          .orElseThrow(
              () -> ErrorCode.UNRESOLVABLE_GRANT.because("No key has the address " + value + "."));
    }
    if (kind.equalsIgnoreCase("uri") && GROUPS.contains(value)) {
      return value;
    }
    if (names == null) {
      names = keys.names();
    }
    if (!kind.equalsIgnoreCase("id") || !names.contains(value)) {
      throw ErrorCode.INVALID_ARGUMENT.because("There is no user or group '" + value + "'.");
    }
    return value;
  }

  private static void checkCount(List<?> grants) {
    if (grants.size() > Acl.MAX_GRANTS) {
      throw malformed("An ACL has at most " + Acl.MAX_GRANTS + " grants.");
    }
  }

  private static void refuseIfBlocked(Acl acl, BucketRules rules) {
    if (acl.isPublic() && rules.blocks(PublicBlock.BLOCK_ACLS)) {
      throw ErrorCode.ACCESS_DENIED.because("The bucket blocks public ACLs.");
    }
  }

  private static Refusal aclsAreOff() {
    return ErrorCode.ACL_NOT_SUPPORTED.because("The bucket's ownership controls turn ACLs off.");
  }

  private static Refusal malformed(String message) {
    return ErrorCode.MALFORMED_ACL.because(message);
  }

  private static String header(Permission permission) {
    return "x-amz-grant-" + permission.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
