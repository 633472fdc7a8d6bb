foreach(name agreement display handover mutation statistics streams)
    tap485_script(plugin-${name} ${name}.sh)
endforeach()
tap485_script(demo demo.sh)
