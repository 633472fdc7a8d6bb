tap485_script(frozen-captures frozen.sh)
