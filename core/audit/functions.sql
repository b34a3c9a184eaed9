-- The audit trail's trigger functions. core/audit/schema.py installs them after every migration.
-- Each function fixes the settings that shape its output, so that no session's settings change an image or a hash.
-- Each fixes its search path too, with temporary objects last. That holds for those that are not SECURITY DEFINER as
-- well: a session keeps a function as first compiled, so a temporary type would later run its checks as the owner.

-- A row as the trail holds it. A rule "name" replaces that column by its SHA-256; "-name" leaves it out.
CREATE OR REPLACE FUNCTION audit_image(row_value anyelement, rules text[]) RETURNS jsonb
LANGUAGE plpgsql STABLE SET search_path = pg_catalog, pg_temp
SET timezone = 'UTC' SET extra_float_digits = 3 SET bytea_output = 'hex' SET intervalstyle = 'iso_8601' AS $$
DECLARE
    image jsonb := to_jsonb(row_value);
    rule text;
BEGIN
    FOREACH rule IN ARRAY coalesce(rules, '{}') LOOP
        IF left(rule, 1) = '-' THEN
            image := image - substr(rule, 2);
        ELSIF image ->> rule IS NOT NULL THEN
            image := image || jsonb_build_object(
                rule, 'sha256:' || encode(sha256(convert_to(image ->> rule, 'UTF8')), 'hex'));
        END IF;
    END LOOP;
    RETURN image;
END $$;

CREATE OR REPLACE FUNCTION audit_record() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = :schema, pg_temp AS $$
DECLARE
    old_image jsonb;
    new_image jsonb;
    who text := nullif(current_setting('riskregister.user', true), '');
    via text := coalesce(nullif(current_setting('riskregister.channel', true), ''), 'sql');
    why text := coalesce(current_setting('riskregister.reason', true), '');
BEGIN
    IF TG_TABLE_SCHEMA <> current_schema() THEN  -- such as a temporary table with a real one's name
        RAISE EXCEPTION 'Only the register''s own tables write to the audit trail.';
    END IF;
    IF TG_OP <> 'INSERT' THEN old_image := audit_image(OLD, TG_ARGV); END IF;
    IF TG_OP <> 'DELETE' THEN new_image := audit_image(NEW, TG_ARGV); END IF;
    IF old_image = new_image THEN RETURN NULL; END IF;
    IF old_image -> 'id' <> new_image -> 'id' THEN
        RAISE EXCEPTION 'The id of a row in % cannot change: its history hangs on it.', TG_TABLE_NAME;
    END IF;
    INSERT INTO core_auditevent ("time", "user", channel, reason, table_name, row_id, action, before, after)
    VALUES (clock_timestamp(), coalesce(who, session_user), via, why, TG_TABLE_NAME,
            (coalesce(new_image, old_image) ->> 'id')::bigint, lower(TG_OP), old_image, new_image);
    RETURN NULL;
END $$;

-- Runs at commit. The lock is then held only while the transaction commits, so writers do not queue behind a long
-- load, and yet no committed event is ever outside the chain.
CREATE OR REPLACE FUNCTION audit_seal() RETURNS trigger
LANGUAGE plpgsql SECURITY DEFINER SET search_path = :schema, pg_temp SET enable_seqscan = off AS $$
DECLARE
    head core_auditseal;
BEGIN
    IF TG_RELID <> 'core_auditevent'::regclass THEN
        RAISE EXCEPTION 'Only audit events are sealed.';
    END IF;
    PERFORM pg_advisory_xact_lock(hashtext('riskregister.audit_seal'));
    SELECT * INTO head FROM core_auditseal ORDER BY position DESC LIMIT 1;
    INSERT INTO core_auditseal (position, event_id, committed_at, hash)
    SELECT coalesce(head.position, 0) + 1, NEW.id, greatest(head.committed_at, statement_timestamp()),
           sha256(coalesce(head.hash, '') || convert_to(:sealed_text, 'UTF8'));
    RETURN NULL;
END $$;

CREATE OR REPLACE FUNCTION audit_refuse() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RAISE EXCEPTION '% on % is not allowed: the audit trail must stay whole.', TG_OP, TG_TABLE_NAME;
END $$;

-- The arguments name the columns that may change.
CREATE OR REPLACE FUNCTION audit_frozen() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp SET extra_float_digits = 3 AS $$
BEGIN
    IF TG_OP = 'DELETE' OR to_jsonb(OLD) - coalesce(TG_ARGV, '{}') <> to_jsonb(NEW) - coalesce(TG_ARGV, '{}') THEN
        RAISE EXCEPTION 'Rows of % are immutable.', TG_TABLE_NAME;
    END IF;
    RETURN NEW;
END $$;

-- Files that history points at. The owner could drop this trigger anyway, so it stops only other roles.
CREATE OR REPLACE FUNCTION audit_keep_file() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    IF NOT pg_has_role((SELECT relowner FROM pg_class WHERE oid = TG_RELID), 'USAGE') THEN
        RAISE EXCEPTION 'The stored file % belongs to the audit trail, and cannot be deleted.', OLD.name;
    END IF;
    RETURN OLD;
END $$;

-- A trigger fires whoever writes; this only keeps others from attaching the owner's powers to a table of their own.
REVOKE ALL ON FUNCTION audit_record(), audit_seal() FROM PUBLIC;
