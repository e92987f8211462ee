package dev.berth.gateway.access;

import static dev.berth.gateway.Fixtures.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.auth.Caller;
import dev.berth.gateway.auth.Seal;
import dev.berth.gateway.auth.User;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Request;
import java.io.InputStream;
import java.net.InetAddress;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PolicyTest {
  private static final String OPEN =
      "{'Statement':{'Effect':'Allow','Principal':'*','Action':'s3:Get*','Resource':'arn:aws:s3:::b/*'}}";

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          'StringEquals':{'s3:prefix':['x','ann/']}                | true
          'StringNotEquals':{'s3:prefix':['x','ann/']}             | false
          'StringEqualsIgnoreCase':{'S3:Prefix':'ANN/'}            | true
          'StringLike':{'s3:prefix':'${aws:username}?*'}           | true
          'StringLike':{'s3:prefix':'a*x'}                         | false
          'StringEquals':{'aws:Referer':'x'}                       | false
          'StringNotLike':{'aws:Referer':'x'}                      | true
          'StringEqualsIfExists':{'aws:Referer':'x'}               | true
          'Null':{'aws:Referer':true,'s3:prefix':false}            | true
          'NumericLessThan':{'s3:max-keys':10}                     | true
          'NumericGreaterThan':{'s3:max-keys':9}                   | false
          'DateLessThan':{'aws:CurrentTime':'1970-01-02T00:00:00Z'}| true
          'DateGreaterThan':{'aws:CurrentTime':'1970-01-02'}       | false
          'Bool':{'aws:SecureTransport':true}                      | false
          'IpAddress':{'aws:SourceIp':'127.0.0.0/8'}               | true
          'IpAddress':{'aws:SourceIp':['127.0.0.2','::/0']}        | false
          'NotIpAddress':{'aws:SourceIp':'128.0.0.0/1'}            | true
          'StringEquals':{'s3:ExistingObjectTag/Team':'red'}       | true
          'StringEquals':{'s3:ExistingObjectTag/team':'red'}       | false
          'ForAnyValue:StringEquals':{'s3:RequestObjectTagKeys':'a'}  | true
          'ForAllValues:StringEquals':{'s3:RequestObjectTagKeys':'a'} | false
          """)
  void conditions(String condition, boolean holds) {
    assertThat(parse(when(condition)).allows(attempt("b/k"))).isEqualTo(holds);
  }

  @Test
  void notFormsCoverTheRest() {
    Policy policy =
        parse(
            "{'Statement':{'Effect':'Deny','NotPrincipal':{'AWS':'bob'},'NotAction':'s3:Put*',"
                + "'NotResource':'arn:aws:s3:::b/open/*'}}");
    assertThat(policy.denies(attempt("b/k"))).isTrue();
    assertThat(policy.denies(attempt("b/open/k"))).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "Resource,b/*,true,true",
    "Resource,b/d*,true,true",
    "Resource,b/d/,false,true",
    "Resource,b/d/e/*,false,true",
    "Resource,b/*.txt,false,true",
    "Resource,b/?/e,false,true",
    "Resource,b/d,false,false",
    "Resource,b/de/*,false,false",
    "NotResource,b/d/*,false,false",
    "NotResource,b/d/e/*,false,true",
    "NotResource,b/e/*,true,true"
  })
  void aPrefixIsAllowedIfEveryKeyIsAndDeniedIfAnyCouldBe(
      String element, String pattern, boolean allowed, boolean denied) {
    String allow = OPEN.replace("Resource", element).replace("b/*", pattern);
    Attempt tree =
        new Attempt(Action.GET_OBJECT, "b/d/", true, Optional.empty(), attempt("").context());
    assertThat(parse(allow).allows(tree)).isEqualTo(allowed);
    assertThat(parse(allow.replace("Allow", "Deny")).denies(tree)).isEqualTo(denied);
  }

  @Test
  void onlyNamedUsersOrNetworksMakeAPolicyPrivate() {
    assertThat(parse(when("'IpAddress':{'aws:SourceIp':'10.0.0.0/8'}")).isPublic()).isFalse();
    assertThat(parse(when("'IpAddress':{'aws:SourceIp':'0.0.0.0/1'}")).isPublic()).isTrue();
    assertThat(parse(when("'StringLike':{'aws:Referer':'x'}")).isPublic()).isTrue();
    assertThat(parse(OPEN.replace("'*'", "{'AWS':'bob'}")).isPublic()).isFalse();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          Allow     | allow
          Principal | NotPrincipal
          '*'       | {'Service':'s3.amazonaws.com'}
          '*'       | {'AWS':[]}
          s3:Get*   | s3:GetObjet
          :::b/     | :::other/
          b/*       | b/${aws:nothing}
          'Action'  | 'Effect':'Deny','Action'
          }}        | }} {}
          }}        | ,'Conditions':{}}}
          }}        | ,'Condition':{'StringIs':{'s3:prefix':'a'}}}}
          }}        | ,'Condition':{'StringEquals':{'aws:SourceVpc':'a'}}}}
          }}        | ,'Condition':{'IpAddress':{'aws:SourceIp':'localhost'}}}}
          }}        | ,'Condition':{'IpAddress':{'aws:SourceIp':'10.0.0.256'}}}}
          }}        | ,'Condition':{'NumericEquals':{'s3:max-keys':'ten'}}}}
          """)
  void whatIsNotUnderstoodIsRefused(String good, String bad) {
    assertRefused(ErrorCode.MALFORMED_POLICY, () -> parse(OPEN.replace(good, bad)));
  }

  private static String when(String condition) {
    return OPEN.replace("}}", ",'Condition':{" + condition + "}}}");
  }

  private static Policy parse(String text) {
    return Policy.parse(text.replace('\'', '"'), "b");
  }

  private static Attempt attempt(String resource) {
    User ann = new User("ann", Optional.empty(), Optional.empty(), false);
    Request request =
        new Request("GET", "/b?prefix=ann/&max-keys=9", Map.of(), InputStream.nullInputStream())
            .from(InetAddress.getLoopbackAddress(), false);
    Context context =
        new Context(
            new Caller(ann, Caller.Proof.V4_HEADER, new Seal.None()),
            request,
            Instant.EPOCH,
            () -> Map.of("Team", "red"),
            () -> Map.of("a", "", "b", ""));
    return new Attempt(Action.GET_OBJECT, resource, Optional.empty(), context);
  }
}
