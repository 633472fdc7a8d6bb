# From `tshark -T json -e FIELD...`: each packet's fields, typed as tap485-decode --json types them.
def from_hex: explode | reduce .[] as $c (0; . * 16 + $c - (if $c > 96 then 87 else 48 end));

def typed($type):
    if $type == "FT_STRING" then .
    elif $type == "FT_BYTES" then if . == "<MISSING>" then "" else gsub(":"; "") end
    elif $type == "FT_BOOLEAN" then . == "1" or . == "True"
    elif startswith("0x") then .[2:] | from_hex
    else tonumber
    end;

.[]._source.layers
| del(.["frame.number"])
| with_entries($types[0][.key] as $type | .value |= map(typed($type)))
